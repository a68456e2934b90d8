import type * as Wasm from '@provablehq/wasm/testnet.js';
import {
  bitsToBytes,
  bitsToNumber,
  bytesToBits,
  chunksOf,
  printBits,
  rawBits,
  taggedBits,
} from '../aleo/values/bits.js';
import { parseValue } from '../aleo/values/parse.js';
import { consume, type Sdk } from './sdk.js';

const ON_BITS = {
  bhp256: 'BHP256',
  bhp512: 'BHP512',
  bhp768: 'BHP768',
  bhp1024: 'BHP1024',
  ped64: 'Pedersen64',
  ped128: 'Pedersen128',
} as const;
const ON_FIELDS = { psd2: 'Poseidon2', psd4: 'Poseidon4', psd8: 'Poseidon8' } as const;
const BITWISE = {
  keccak256: 'keccak_256',
  keccak384: 'keccak_384',
  keccak512: 'keccak_512',
  sha3_256: 'sha3_256',
  sha3_384: 'sha3_384',
  sha3_512: 'sha3_512',
} as const;

/** A field holds any number of this many bits. */
export const DATA_BITS = 252;
/** The VM packs no more than 128 KiB into fields. */
const MAX_FIELDS = Math.floor((128 * 1024 * 8) / DATA_BITS);

function isIn<Table extends object>(table: Table, name: string): name is keyof Table & string {
  return Object.hasOwn(table, name);
}

/** The SDK exports neither Keccak nor SHA-3. */
export async function bitwiseHash(algorithm: string, bits: boolean[]): Promise<Uint8Array> {
  if (!isIn(BITWISE, algorithm)) throw new Error(`There is no hash ${algorithm}`);
  return (await import('@noble/hashes/sha3.js'))[BITWISE[algorithm]](bitsToBytes(bits));
}

/** Computes hashes and commitments. Each hasher is kept, since its tables take long to build. */
export class Hashers {
  private readonly onBits: Record<string, Wasm.BHP256 | Wasm.Pedersen64> = {};
  private readonly onFields: Record<string, Wasm.Poseidon2> = {};

  constructor(private readonly sdk: Sdk) {}

  /** Gives the x-coordinate of the hash, or of the commitment if there is a randomizer. */
  ofBits(algorithm: keyof typeof ON_BITS, bits: boolean[], randomizer?: string): string {
    const { wasm } = this.sdk;
    const hasher = (this.onBits[algorithm] ??= new wasm[ON_BITS[algorithm]]());
    return consume(randomizer ? hasher.commit(bits, wasm.Scalar.fromString(randomizer)) : hasher.hash(bits), String);
  }

  /** Gives the bits of a `.native` hash, and otherwise a field or a group, as `type` says. Null stands for a halt. */
  async digest(opcode: string, [value = '', randomizer]: string[], type: string): Promise<string | null> {
    const [, algorithm = ''] = opcode.split('.');
    const isRaw = opcode.endsWith('.raw');
    const bits = (isRaw ? rawBits : taggedBits)(parseValue(value));
    if (!bits) return null;
    // A last bit marks where the value ends in its fields.
    if (isIn(ON_FIELDS, algorithm)) return this.poseidon(algorithm, isRaw ? bits : [...bits, true], type);
    if (isIn(ON_BITS, algorithm)) return this.ofBits(algorithm, bits, randomizer).replace('field', type);

    if (isRaw && bits.length % 8 !== 0) return null;
    const hash = bytesToBits(await bitwiseHash(algorithm, bits));
    if (opcode.includes('.native')) return type === `[boolean; ${hash.length}u32]` ? printBits(hash) : null;
    return this.ofBits(hash.length === 256 ? 'bhp256' : 'bhp512', hash).replace('field', type);
  }

  /** Gives a field or a group, as `type` says. */
  ofFields(algorithm: keyof typeof ON_FIELDS, texts: string[], type = 'field'): string {
    const { wasm } = this.sdk;
    const hasher = (this.onFields[algorithm] ??= new wasm[ON_FIELDS[algorithm]]());
    // The SDK frees the fields that it is given.
    const fields = texts.map((text) => wasm.Field.fromString(text));
    return consume(type === 'group' ? hasher.hashToGroup(fields) : hasher.hash(fields), String);
  }

  private poseidon(algorithm: keyof typeof ON_FIELDS, bits: boolean[], type: string): string | null {
    const fields = chunksOf(bits, DATA_BITS).map((chunk) => `${bitsToNumber(chunk)}field`);
    return fields.length > MAX_FIELDS ? null : this.ofFields(algorithm, fields, type);
  }
}
