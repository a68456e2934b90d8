import { compactValue, integerOf } from '../aleo/values/text.js';
import type { Transition } from '../chain/blocks.js';
import { MAX_BLOCKS_PER_REQUEST } from '../chain/client.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';
import type { Chain } from '../transactions/chain.js';
import { followCall, programIdsIn, type FollowedCall } from './finalize-blocks.js';
import { programsAt } from './past-programs.js';
import { callTree, type CallNode } from './trace.js';
import {
  endOf,
  isBefore,
  lessFee,
  paidFeeOf,
  startOf,
  type Landed,
  type Moment,
  type Write,
  type WriteLog,
} from './write-log.js';

/** Blocks are read this far before and after a transaction. */
const MAX_BLOCKS = 1000;
/** No more than this many writes of other transactions are worked out for one. */
const MAX_REPLAYS = 500;

type Held = string | null;

/** Slots that were read before a call was sent, when the chain had at least this height. */
export interface EarlierReads {
  height: number;
  values: Map<string, Held>;
}

/** A slot held this value at some moment of a span. */
interface Reading {
  value: Held;
  from: Moment;
  to: Moment;
}

/** Makes the tree of calls as a block shows it. Its futures are public, and finalize blocks need no more. */
export async function publicTree(chain: ChainPrograms, transitions: Transition[]): Promise<CallNode> {
  const compact = transitions.map((transition) => ({
    ...transition,
    outputs: transition.outputs.map((output) => ({ ...output, value: output.value && compactValue(output.value) })),
  }));
  return callTree(compact, await chain.programsOf(transitions.map(({ program }) => program)), []);
}

/**
 * The state that a transaction met. A node gives only present values, but each block lists the hashes of what it
 * wrote. So a value counts only if nothing wrote the slot in between, or if it has the hash of the last write.
 */
export class PastState {
  private readonly present = new Map<string, Promise<Reading>>();
  private readonly replays = new Map<string, Promise<FollowedCall['writes']>>();
  private replaysLeft = MAX_REPLAYS;

  constructor(
    private readonly session: Chain,
    private readonly chain: ChainPrograms,
    readonly log: WriteLog,
    readonly landed: Landed,
    private readonly earlier?: EarlierReads,
  ) {}

  /** Follows a call in a transaction's place. `written` is what that transaction has written before the call. */
  follow(
    tree: CallNode,
    landed = this.landed,
    written?: FollowedCall['writes'],
    chain = this.chain,
  ): Promise<FollowedCall> {
    const read = async (slot: string): Promise<Held | undefined> =>
      written?.has(slot) ? written.get(slot) : this.valueAt(slot, landed);
    return followCall(this.session, chain, tree, { height: landed.height, timestamp: landed.timestamp, read });
  }

  /** Says why the programs that were followed may not be those that ran, if that is so. */
  async laterUpgrade({ accesses }: FollowedCall, tree: CallNode): Promise<string | undefined> {
    const read = [...accesses.values()].flat().map(({ program }) => program);
    const programs = await this.chain.programsOf([...programIdsIn(tree), ...read]);
    const tip = await this.session.client.height();
    if (tip - this.landed.height > MAX_BLOCKS) return `its block is more than ${MAX_BLOCKS} blocks old`;
    const id = (await this.log.deployedSince(this.landed, tip)).find((each) => programs.has(each));
    return id && `${id} has changed since`;
  }

  /** Gives undefined for a value that cannot be known. */
  async valueAt(slot: string, moment: Moment): Promise<Held | undefined> {
    const earlier = this.earlierReading(slot);
    if (earlier && (await this.holdsAt(slot, earlier, moment))) return earlier.value;
    const present = await this.presentReading(slot);
    const isRecent = present.to.height - moment.height <= MAX_BLOCKS;
    if (isRecent && (await this.holdsAt(slot, present, moment))) return present.value;
    const beforeFees = isRecent ? await this.beforeFees(slot, present, moment) : undefined;
    if (beforeFees) return beforeFees;

    const last = await this.lastWrite(slot, moment);
    if (last === null) return this.log.atGenesis(slot);
    if (last?.set) return last.set.value;
    if (!last?.valueId || !last.by) return last?.valueId === null ? null : undefined;
    for (const value of [earlier?.value, present.value]) if (await this.isLeftBy(slot, value, last)) return value;
    const replayed = await this.replayed(slot, last, last.by);
    return (await this.isLeftBy(slot, replayed, last)) ? replayed : undefined;
  }

  private earlierReading(slot: string): Reading | undefined {
    const value = this.earlier?.values.get(slot);
    if (!this.earlier || value === undefined) return undefined;
    return { value, from: endOf(this.earlier.height), to: startOf(this.landed.height) };
  }

  private presentReading(slot: string): Promise<Reading> {
    const { client } = this.session;
    const read = async (): Promise<Reading> => {
      const value = await this.log.read(slot);
      return { value, from: startOf(this.landed.height + 1), to: startOf((await client.height()) + 1) };
    };
    const reading = this.present.get(slot) ?? read();
    this.present.set(slot, reading);
    return reading;
  }

  /** A reading holds at a moment if no write can have come between the two. */
  private async holdsAt(slot: string, { value, from, to }: Reading, moment: Moment): Promise<boolean> {
    const span = [isBefore(from, moment) ? from : moment, isBefore(to, moment) ? moment : to] as const;
    for (const write of await this.log.writesTo(slot, ...span)) {
      if (write.isReward && value === null) continue;
      // Had the slot been read after a later write, it would have had the value of one.
      const isBetween = isBefore(write, moment) || isBefore(write, from) || write.valueId === undefined;
      if (isBetween || (await this.isLeftBy(slot, value, write))) return false;
    }
    return true;
  }

  /** Gives what a balance was, if it has paid only fees since. */
  private async beforeFees(slot: string, { value, to }: Reading, moment: Moment): Promise<string | undefined> {
    const writes = await this.log.writesTo(slot, moment, to);
    let paid = 0n;
    for (const write of writes) {
      if (write.fee === undefined) return undefined;
      paid += write.fee;
      if (await this.isLeftBy(slot, value, write)) return `${(integerOf(value)?.amount ?? 0n) + paid}u64`;
    }
    return undefined;
  }

  /** Gives null if nothing had ever written the slot, and undefined if the last write is too far back. */
  private async lastWrite(slot: string, moment: Moment): Promise<Write | null | undefined> {
    // The writer is most often near, so the spans begin short.
    for (let [to, blocks] = [moment, 4]; this.landed.height - to.height < MAX_BLOCKS; blocks = MAX_BLOCKS_PER_REQUEST) {
      const from = startOf(Math.max(0, to.height - blocks));
      const last = (await this.log.writesTo(slot, from, to)).at(-1);
      if (last || from.height === 0) return last ?? null;
      to = from;
    }
    return undefined;
  }

  private async isLeftBy(slot: string, value: Held | undefined, { valueId }: Write): Promise<boolean> {
    if (value === undefined) return false;
    return value === null ? valueId === null : valueId === (await this.log.idOf(slot, value));
  }

  /** Works out what another transaction left in a slot. The caller checks that against the write's hash. */
  private async replayed(slot: string, write: Write, by: Landed): Promise<Held | undefined> {
    if (this.replaysLeft-- <= 0) return undefined;
    const value = write.fee === undefined ? (await this.writesOf(by)).get(slot) : await this.valueAt(slot, by);
    return lessFee(slot, value, paidFeeOf(by.confirmed));
  }

  private writesOf(landed: Landed): Promise<FollowedCall['writes']> {
    const { id, execution } = landed.confirmed.transaction;
    const replay = async (): Promise<FollowedCall['writes']> => {
      if (!execution) return new Map();
      const ids = execution.transitions.map(({ program }) => program);
      const chain = await programsAt(this.session, ids, landed.height);
      return (await this.follow(await publicTree(chain, execution.transitions), landed, undefined, chain)).writes;
    };
    const writes = this.replays.get(id) ?? replay();
    this.replays.set(id, writes);
    return writes;
  }
}
