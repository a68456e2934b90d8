import type { BuilderParts } from './parts.js';
import type { ServiceJobs } from './service-protocol.js';

export function serviceJobs(parts: BuilderParts): ServiceJobs {
  return parts && {};
}
