import { DelegatedCalls } from './delegated-calls.js';
import type { Executions } from './executions.js';
import type { ServiceJobs } from './protocol.js';
import type { Sdk } from './sdk.js';
import { viewedBy, viewerOf } from './viewers.js';

export function serviceJobs(sdk: Sdk, executions: Executions): ServiceJobs {
  const calls = new DelegatedCalls(sdk, executions.programs, executions.prices);
  return {
    provingRequest: async (request) => calls.summarize(request),
    delegatedCall: (request) => calls.build(request),
    viewer: async ({ base64 }) => viewerOf(sdk, Buffer.from(base64, 'base64')),
    viewed: async (request) => viewedBy(sdk, request),
  };
}
