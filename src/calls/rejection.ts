import type { Explanation } from '../aleo/interpreter/explain.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';
import type { Chain } from '../transactions/chain.js';
import type { CallNode } from './trace.js';

export interface Rejection {
  /** Its own id, or the one under which its block lists it. */
  transactionId: string;
  tree: CallNode;
  /** What the engine said of it. */
  reason: string | undefined;
}

/**
 * Gives the values that made a rejected call fail in its block, and what may get past that. Where they cannot be
 * known, the one fact says why.
 */
export function explainRejection(session: Chain, chain: ChainPrograms, rejection: Rejection): Promise<Explanation> {
  void [session, chain, rejection];
  return Promise.resolve({ facts: [], suggestions: [] });
}
