import { sha3_256 } from '@noble/hashes/sha3.js';
import { bech32m } from '@scure/base';
import { bitsToBytes, bitsToNumber, bytesToBits, chunksOf, literalBits, numberToBits } from '../aleo/values/bits.js';
import { NETWORKS } from '../config/options.js';
import type { Transition, TransitionValue } from '../chain/blocks.js';
import { DATA_BITS, type Hashers } from './hashers.js';
import { consume, type Sdk } from './sdk.js';

// The SDK checks these hashes, and exports no way to make them. This module knows snarkVM's layout of each.

const TREE_DEPTH = 5;
const COMMON_VARIANTS = ['constant', 'public', 'private', 'record', 'external_record'];
const VARIANTS = {
  inputs: [...COMMON_VARIANTS, 'record_dynamic'],
  outputs: [...COMMON_VARIANTS, 'future', 'record_dynamic'],
};
const WITH_DYNAMIC_ID = '_with_dynamic_id';
const MAX_SHORT_LENGTH = 0xffff;

const numberAt = (bits: boolean[], at: number, width: number): number =>
  Number(bitsToNumber(bits.slice(at, at + width)));

/** Joins `count` parts without their lengths. A length has 16 bits, or 32 if it must, and nothing tells which. */
function withoutLengths(bits: boolean[], at: number, count: number): boolean[] | undefined {
  if (count === 0 || at >= bits.length) return count === 0 && at === bits.length ? [] : undefined;
  for (const width of [16, 32]) {
    const length = numberAt(bits, at, width);
    const end = at + width + length;
    const rest = (width === 16 || length > MAX_SHORT_LENGTH) && withoutLengths(bits, end, count - 1);
    if (rest) return bits.slice(at + width, end).concat(rest);
  }
  return undefined;
}

/** Makes the hashes of a transition whose future has been changed. */
export class TransitionIds {
  constructor(
    private readonly sdk: Sdk,
    private readonly hashers: Hashers,
  ) {}

  /** Gives the transition with another future, which is always its last output. */
  withFuture(transition: Transition, future: string): Transition {
    const outputs = transition.outputs.with(-1, {
      type: 'future',
      id: this.futureId(transition, future),
      value: future,
    });
    const root = this.rootOf([
      ...this.leaves('inputs', transition.inputs, 0),
      ...this.leaves('outputs', outputs, transition.inputs.length),
    ]);
    const id = this.hashers.ofBits('bhp512', [...literalBits(root), ...literalBits(transition.tcm)]);
    return { ...transition, outputs, id: bech32m.encodeFromBytes('au', bitsToBytes(literalBits(id))) };
  }

  /** A dynamic caller holds this in place of the future's arguments. */
  checksumOf(future: string): string {
    const bits = this.bitsOf(future);
    const afterName = (at: number): number => at + 16 + numberAt(bits, at, 16);
    const start = afterName(afterName(0));
    const all = withoutLengths(bits, start + 8, numberAt(bits, start, 8));
    if (!all) throw new Error("A future's arguments were not found in its bits");
    const digest = sha3_256(bitsToBytes(bits.slice(start, start + 8).concat(all)));
    return `${bitsToNumber(bytesToBits(digest).slice(0, DATA_BITS))}field`;
  }

  private bitsOf(future: string): boolean[] {
    return consume(this.sdk.wasm.Value.fromString(future), (value) => value.toBitsLe() as boolean[]);
  }

  private futureId({ program, function: name, inputs, outputs, tcm }: Transition, future: string): string {
    const names = [...program.split('.'), name].flatMap((each) => [
      ...numberToBits(each.length * 8, 8),
      ...bytesToBits(Buffer.from(each)),
    ]);
    const functionId = this.hashers.ofBits('bhp1024', [
      ...numberToBits(NETWORKS.indexOf(this.sdk.network), 16),
      ...names,
    ]);
    // A last bit marks where the value ends in its fields.
    const fields = chunksOf([...this.bitsOf(future), true], DATA_BITS).map((chunk) => `${bitsToNumber(chunk)}field`);
    return this.hashers.ofFields('psd8', [functionId, ...fields, tcm, `${inputs.length + outputs.length - 1}field`]);
  }

  private leaves(side: keyof typeof VARIANTS, values: TransitionValue[], first: number): string[] {
    return values.map(({ type, id }, index) => {
      const version = type.endsWith(WITH_DYNAMIC_ID) ? 2 : 1;
      const variant = VARIANTS[side].indexOf(type.replace(WITH_DYNAMIC_ID, ''));
      const head = bytesToBits(Buffer.of(version, first + index, variant));
      return this.hashers.ofBits('bhp1024', [false, ...head, ...literalBits(id)]);
    });
  }

  /** The leaves are padded to a power of two, and that tree then to the full depth. */
  private rootOf(leaves: string[]): string {
    const parentOf = (children: string[]): string =>
      this.hashers.ofBits('bhp512', [true, ...children.flatMap((child) => literalBits(child))]);
    const empty = parentOf(['0field', '0field']);
    const width = 2 ** Math.ceil(Math.log2(leaves.length));
    let level = Array.from({ length: width }, (_, index) => leaves[index] ?? empty);
    for (let depth = 0; depth < TREE_DEPTH; depth++)
      level = chunksOf(level.length > 1 ? level : [...level, empty], 2).map(parentOf);
    return level[0] ?? empty;
  }
}
