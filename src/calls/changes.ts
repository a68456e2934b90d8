import { entryName, LENGTH_KEY } from '../aleo/storage-variables.js';
import { integerOf } from '../aleo/values/text.js';
import type { Change } from '../events.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';
import type { FollowedCall } from './finalize-blocks.js';
import type { StateAccess } from './trace.js';
import { lessFee, partsOf, type PaidFee } from './write-log.js';

export interface StateReport {
  /** What the call changed, in the order of its writes. It is there if it was asked for, and can be known. */
  changes?: Change[];
  /** Why `changes`, or the `state` of a trace, is missing or incomplete. */
  unknownState?: string;
}

/** What is sure of a call's finalize blocks. */
export interface Seen {
  accesses?: FollowedCall['accesses'];
  /** Each slot that the call wrote, before its fee was taken. */
  written?: { slot: string; before: string | null; after?: string | null }[];
  fee?: PaidFee;
  /** Why the rest is not. */
  unknown?: string;
}

async function named<Entry extends Omit<StateAccess, 'kind'>>(chain: ChainPrograms, entry: Entry): Promise<Entry> {
  const { program } = (await chain.find(entry.program)) ?? {};
  return typeof entry.key === 'string' ? { ...entry, ...entryName(program, entry.mapping, entry.key) } : entry;
}

/** A vector that shrinks leaves its old elements in their mapping, where its program can no longer see them. */
function withinLength(change: Change, all: Change[]): Change {
  const { program, mapping, key } = change;
  const length = all.find((each) => each.program === program && each.mapping === mapping && each.key === LENGTH_KEY);
  const index = integerOf(key)?.amount;
  if (!length || index === undefined) return change;
  const isPast = (size?: string | null): boolean => size !== undefined && index >= (integerOf(size)?.amount ?? 0n);
  return { ...change, ...(isPast(length.before) && { before: null }), ...(isPast(length.after) && { after: null }) };
}

async function changesOf(chain: ChainPrograms, { written = [], fee }: Seen): Promise<Change[]> {
  const all = await Promise.all(
    written
      .filter(({ slot, before, after }) => slot !== fee?.slot || before !== after)
      .map(({ slot, before, after }) =>
        named<Change>(chain, {
          ...partsOf(slot),
          before,
          ...(after !== undefined && { after: lessFee(slot, after, fee) }),
        }),
      ),
  );
  return all.map((change) => withinLength(change, all)).filter(({ before, after }) => before !== after);
}

/** Gives the parts of a report that were asked for. With `trace`, it gives each call in the tree its `state`. */
export async function stateReport(
  chain: ChainPrograms,
  seen: Seen | undefined,
  asked: { changes?: boolean; trace?: boolean },
): Promise<StateReport> {
  if (!seen) return {};
  if (asked.trace)
    for (const [node, accesses] of seen.accesses ?? [])
      node.state = await Promise.all(accesses.map((access) => named(chain, access)));
  const isLacking = asked.trace || (asked.changes && !seen.written);
  return {
    ...(asked.changes && seen.written && { changes: await changesOf(chain, seen) }),
    ...(isLacking && seen.unknown && { unknownState: seen.unknown }),
  };
}
