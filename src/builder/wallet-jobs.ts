import type { BuilderParts } from './parts.js';
import type { WalletJobs } from './wallet-protocol.js';

export function walletJobs(parts: BuilderParts): WalletJobs {
  return parts && {};
}
