import type { Entry } from '../engines/mapping-storage.js';
import type { LedgerAccess } from '../gateway/backend.js';
import type { Network } from './network.js';

export class StateWriter implements LedgerAccess {
  constructor(readonly network: Network) {}

  set(entries: Entry[], chainId?: string): Promise<void> {
    return Promise.reject(new Error(String([entries, chainId])));
  }

  exclusively<T>(work: () => Promise<T>): Promise<T> {
    return work();
  }

  write(entries: Entry[], notes: Record<string, string> = {}): Promise<void> {
    return Promise.reject(new Error(String([entries, notes])));
  }
}
