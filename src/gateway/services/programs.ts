import { ChainPrograms } from '../../transactions/chain-programs.js';
import type { Session } from '../../transactions/chain.js';

/** Gives the chain's programs, whose errors say how a fork gets one that it lacks. */
export function programsOn({ client, known, facts }: Session): ChainPrograms {
  return new ChainPrograms(client, { known, fork: 'fork' in facts && facts.fork ? {} : undefined });
}
