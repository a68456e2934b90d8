import { DelegatedCalls } from './delegated-calls.js';
import type { BuilderParts } from './parts.js';
import type { ServiceJobs } from './protocol.js';
import { viewedBy, viewerOf } from './viewers.js';

export function serviceJobs({ sdk, executions }: BuilderParts): ServiceJobs {
  const calls = new DelegatedCalls(sdk, executions.programs, executions.prices);
  return {
    provingRequest: async (request) => calls.summarize(request),
    delegatedCall: (request) => calls.build(request),
    viewer: async ({ base64 }) => viewerOf(sdk, Buffer.from(base64, 'base64')),
    viewed: async (request) => viewedBy(sdk, request),
  };
}
