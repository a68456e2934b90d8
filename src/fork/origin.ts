import type { NetworkName } from '../config/options.js';

export interface OriginSettings {
  url?: string;
  file?: string;
}

/** The network that a fork reads: its file first, and then its endpoint. What is fetched is added to the file. */
export class Origin {
  constructor(
    readonly settings: OriginSettings,
    readonly network: NetworkName,
    readonly signal?: AbortSignal,
  ) {}

  /** Gives undefined if the origin has no such program. */
  program(id: string, edition?: number): Promise<{ text: string; edition: number } | undefined> {
    return Promise.reject(new Error(`${id} ${edition}`));
  }

  /** Gives null for an entry that is absent there. */
  value(slot: string): Promise<string | null> {
    return Promise.reject(new Error(slot));
  }
}
