import { CREDITS } from '../aleo/bytecode/program.js';
import { squeeze } from '../aleo/bytecode/syntax.js';
import type { Explanation } from '../aleo/interpreter/explain.js';
import type { DevnetError } from '../errors.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';
import type { Chain } from '../transactions/chain.js';
import type { Seen } from './changes.js';
import { DISAGREEMENT, inItsBlock, type Landing } from './effects.js';
import { publicTree, type PastState } from './past-state.js';
import type { CallNode } from './trace.js';

export interface Rejection extends Landing {
  /** What the engine said of it. */
  reason: string | undefined;
}

export interface ExplainedRejection extends Explanation {
  /** What its finalize blocks read and wrote until they failed. */
  seen: Seen;
}

const FEE_BLOCK = `${CREDITS}/fee_public`;

function unexplained(unknown: string): ExplainedRejection {
  return { facts: [`Its values are not shown: ${unknown}`], suggestions: [], seen: { written: [], unknown } };
}

/**
 * Gives the values that made a rejected call fail in its block, and what may get past that. Where they cannot be
 * known, the one fact says why.
 */
export async function explainRejection(
  session: Chain,
  chain: ChainPrograms,
  rejection: Rejection,
): Promise<ExplainedRejection> {
  const [, block, command = ''] = /^(\w+\.aleo\/\w+) failed at `(.*?)`(?::|$)/s.exec(rejection.reason ?? '') ?? [];
  if (!command || block?.endsWith('/constructor'))
    return { ...unexplained('the engine names no command of a finalize block'), facts: [] };

  async function look(past: PastState, tree: CallNode): Promise<ExplainedRejection> {
    const followed = await past.follow(tree);
    const upgrade = await past.laterUpgrade(followed, tree);
    if (upgrade) return unexplained(upgrade);
    const fee = past.landed.confirmed.transaction.fee?.transition;
    const { verdict, place, failure, missing } =
      fee && block === FEE_BLOCK && followed.verdict === 'passes'
        ? await past.follow(await publicTree(chain, [fee]), past.landed, followed.writes)
        : followed;
    // A register is written once, so two commands of a block with the same text have the same operands.
    if (
      failure &&
      `${failure.program}/${failure.function}` === block &&
      squeeze(failure.statement) === squeeze(command)
    ) {
      const { facts, suggestions } = failure;
      return { facts, suggestions, seen: { accesses: followed.accesses, written: [] } };
    }
    if (verdict === 'unknown') return unexplained(`${place} depends on ${missing}`);
    return unexplained(`${DISAGREEMENT}: it ${failure ? `fails in ${place}` : 'finds no failure'}`);
  }
  return inItsBlock(session, chain, rejection, look, unexplained);
}

export function withExplanation(error: DevnetError, { facts, suggestions }: Explanation): DevnetError {
  const message = [error.message, ...facts].join('\n  ');
  return error.reworded({ message, suggestions: [...suggestions, ...error.suggestions] });
}
