import { CREDITS, parseProgram } from '../aleo/bytecode/program.js';
import { accessValue, integerOf } from '../aleo/values/text.js';
import type { SlotValue } from '../builder/protocol.js';
import type { Block, ConfirmedTransaction } from '../chain/blocks.js';
import { MAX_BLOCKS_PER_REQUEST } from '../chain/client.js';
import type { Chain, ChainFacts } from '../transactions/chain.js';
import type { KnowsSetEntries, SetEntries, SetWrite } from '../transactions/set-writes.js';

export const BALANCES = `${CREDITS}/account`;
/** Each block's reward changes the entries of these mappings, and no transaction lists that. */
const REWARDED = /^credits\.aleo\/(bonded|delegated|committee)\[/;

/** The moment before the transaction with this index in a block. An index past the last is the block's end. */
export interface Moment {
  height: number;
  index: number;
}

export interface Landed extends Moment {
  timestamp: number;
  confirmed: ConfirmedTransaction;
}

/** What one transaction, a block itself, or `set` left in a slot. */
export interface Write extends Moment {
  /** It is null for a removal, and undefined for what a block wrote. */
  valueId?: string | null;
  by?: Landed;
  /** The transaction only took its fee from the slot. */
  fee?: bigint;
  /** A reward for stake neither makes nor removes an entry. */
  isReward?: boolean;
  /** It came from outside the blocks, and so its value is known. */
  set?: SetWrite;
}

type LoggedChain = Pick<Chain, 'client' | 'build'> &
  KnowsSetEntries & { facts?: ChainFacts & { fork?: { programs: object } } };

const PAST_ALL = Number.MAX_SAFE_INTEGER;

export const startOf = (height: number): Moment => ({ height, index: 0 });
/** The moment between a block and the next, at which state is set. */
export const endOf = (height: number): Moment => ({ height, index: PAST_ALL });
export const after = ({ height, index }: Moment): Moment => ({ height, index: index + 1 });
export const isBefore = (a: Moment, b: Moment): boolean => (a.height - b.height || a.index - b.index) < 0;

export function partsOf(slot: string): SlotValue {
  const [, program = '', mapping = '', key = ''] = /^(.+?)\/(\w+)\[(.*)\]$/s.exec(slot) ?? [];
  return { program, mapping, key };
}

/** A fee, and the public balance that pays it. */
export interface PaidFee {
  slot: string;
  amount: bigint;
}

/** Gives what a slot holds once the fee has been taken, which comes after all finalize blocks. */
export function lessFee<Value extends string | null | undefined>(
  slot: string,
  value: Value,
  fee?: PaidFee,
): Value | string {
  const balance = fee?.slot === slot ? integerOf(value) : undefined;
  return fee && balance ? `${balance.amount - fee.amount}u64` : value;
}

/** Gives undefined if a record paid the fee, or if there was none. */
export function paidFeeOf({ transaction }: ConfirmedTransaction): PaidFee | undefined {
  const future = transaction.fee?.transition.outputs.find(({ type }) => type === 'future')?.value;
  if (!future) return undefined;
  const amount = integerOf(accessValue(future, '.arguments[1u32]'))?.amount ?? 0n;
  return { slot: `${BALANCES}[${accessValue(future, '.arguments[0u32]')}]`, amount };
}

function landedIn({ header, transactions }: Block): Landed[] {
  const { height, timestamp } = header.metadata;
  return transactions.map((confirmed, index) => ({ height, index, timestamp, confirmed }));
}

function writeOfBlock({ header, ratifications, transactions }: Block, slot: string): Write[] {
  const end = { height: header.metadata.height, index: transactions.length };
  const paysProvers = ratifications.some(({ type, amount }) => type === 'puzzle_reward' && amount);
  if (slot.startsWith(`${BALANCES}[`)) return paysProvers ? [end] : [];
  if (end.height === 0 && slot.startsWith(`${CREDITS}/`)) return [end];
  return REWARDED.test(slot) ? [{ ...end, isReward: true }] : [];
}

/** Who wrote which slot, as the blocks and the note of `set` tell it. Blocks name keys and values only by their hashes. */
export class WriteLog {
  private readonly blocks = new Map<number, Promise<Block | undefined>>();
  private readonly ids = new Map<string, Promise<string>>();
  private setEntries?: SetEntries;

  constructor(private readonly chain: LoggedChain) {}

  /** Reads a slot's present value. Any `set` that it shows is among the writes that are listed from then on. */
  async read(slot: string): Promise<string | null> {
    const value = await this.chain.client.slot(slot);
    this.setEntries = undefined;
    return value;
  }

  /** Takes the id under which the block lists the transaction, or the one that its sender knows. */
  async find(transactionId: string): Promise<Landed | undefined> {
    const found = await this.chain.client.confirmed(transactionId);
    const landed = found ? (await this.range(found.height, found.height)).flatMap(landedIn) : [];
    return landed.find(({ confirmed }) => confirmed.transaction.id === found?.transaction.id);
  }

  /** Gives the id of a slot's key, or with a value the id of that value in it. */
  idOf(slot: string, value?: string): Promise<string> {
    const name = `${slot} ${value}`;
    const id =
      this.ids.get(name) ??
      this.chain
        .build('slotIds', { slots: [{ ...partsOf(slot), value }] })
        .then(([ids]) => ids?.valueId ?? ids?.keyId ?? '');
    this.ids.set(name, id);
    return id;
  }

  /** Lists the writes to a slot from one moment up to another, oldest first. */
  async writesTo(slot: string, from: Moment, to: Moment): Promise<Write[]> {
    const isInside = (moment: Moment): boolean => !isBefore(moment, from) && isBefore(moment, to);
    const writes: Write[] = [];
    const first = from.index === PAST_ALL ? from.height + 1 : from.height;
    for (const block of await this.range(first, to.index === 0 ? to.height - 1 : to.height)) {
      for (const landed of landedIn(block).filter(isInside)) writes.push(...(await this.writeOf(landed, slot)));
      writes.push(...writeOfBlock(block, slot).filter(isInside));
    }
    writes.push(
      ...this.setsOf(slot)
        .map((set) => ({ ...endOf(set.height), set }))
        .filter(isInside),
    );
    return writes.sort((one, other) => one.height - other.height || one.index - other.index);
  }

  /**
   * Gives what a slot held before any write. Only a balance can have had a value, or on a fork a slot of the origin,
   * whose value is undefined unless it was fetched.
   */
  async atGenesis(slot: string): Promise<string | null | undefined> {
    const [first] = this.setsOf(slot);
    if (first?.fetched) return first.value;
    const isBalance = slot.startsWith(`${BALANCES}[`);
    const [genesis] = isBalance ? await this.range(0, 0) : [];
    const amount = genesis?.ratifications.find(({ type }) => type === 'genesis')?.public_balances?.[partsOf(slot).key];
    if (amount !== undefined) return `${amount}u64`;
    const fork = this.chain.facts?.fork;
    return fork && (isBalance || partsOf(slot).program in fork.programs) ? undefined : null;
  }

  /** Lists the programs that were deployed or upgraded from a moment on, up to the block at `last`. */
  async deployedSince(from: Moment, last: number): Promise<string[]> {
    return (await this.range(from.height, last)).flatMap(landedIn).flatMap((landed) => {
      const text = !isBefore(landed, from) && landed.confirmed.transaction.deployment?.program;
      return text ? parseProgram(text, `a program in block ${landed.height}`).id : [];
    });
  }

  private setsOf(slot: string): SetWrite[] {
    this.setEntries ??= this.chain.setEntries?.();
    return this.setEntries?.get(slot) ?? [];
  }

  private async writeOf(landed: Landed, slot: string): Promise<Write[]> {
    const { confirmed, height, index } = landed;
    const fee = paidFeeOf(confirmed);
    // A transaction that wrote only its fee needs no hash, unless this is its payer's balance.
    if (fee?.slot !== slot && confirmed.finalize.length === (fee ? 1 : 0)) return [];
    const keyId = await this.idOf(slot);
    const operations = confirmed.finalize.filter((operation) => operation.key_id === keyId);
    if (operations.length === 0) return [];
    const isFee = fee?.slot === slot && operations.length === 1;
    return [
      { height, index, by: landed, valueId: operations.at(-1)?.value_id ?? null, fee: isFee ? fee.amount : undefined },
    ];
  }

  private async range(first: number, last: number): Promise<Block[]> {
    const blocks: Block[] = [];
    for (let height = first; height <= last; height++) {
      if (!this.blocks.has(height)) this.fetchFrom(height, last);
      const block = await this.blocks.get(height);
      if (!block) throw new Error(`The node left out block ${height}`);
      blocks.push(block);
    }
    return blocks;
  }

  private fetchFrom(first: number, last: number): void {
    let end = first;
    while (end < last && end - first + 1 < MAX_BLOCKS_PER_REQUEST && !this.blocks.has(end + 1)) end++;
    const fetched = this.chain.client.blocks(first, end);
    for (let height = first; height <= end; height++) {
      const block = fetched.then((all) => all[height - first]);
      // Only the first is sure to be awaited, and it reports the failure.
      block.catch(() => undefined);
      this.blocks.set(height, block);
    }
  }
}
