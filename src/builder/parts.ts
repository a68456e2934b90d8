import type { Decryption } from './decryption.js';
import type { Executions } from './executions.js';
import type { Hashers } from './hashers.js';
import type { Sdk } from './sdk.js';

/** What the builder's groups of jobs share. */
export interface BuilderParts {
  sdk: Sdk;
  decryption: Decryption;
  hashers: Hashers;
  executions: Executions;
}
