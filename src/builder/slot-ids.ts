import { bytesToBits, literalBits } from '../aleo/values/bits.js';
import type { Hashers } from './hashers.js';
import type { SlotIds, SlotValue } from './protocol.js';
import { consume, type Sdk } from './sdk.js';

/** Hashes a key and its value as snarkVM's finalize store does, for the operations that a confirmed transaction lists. */
export function slotIdsOf({ wasm }: Sdk, hashers: Hashers, { program, mapping, key, value }: SlotValue): SlotIds {
  const hash = (bits: boolean[]): string => hashers.ofBits('bhp1024', bits);
  const bitsOf = (text: string): boolean[] =>
    consume(wasm.Plaintext.fromString(text), (plaintext) => plaintext.toBitsLe() as boolean[]);
  const names = [program.replace('.', ''), mapping].flatMap((name) => [...bytesToBits(Buffer.from(name)), false]);
  const keyId = hash([...names, ...bitsOf(key)]);
  if (value === undefined) return { keyId };
  return { keyId, valueId: hash([keyId, hash(bitsOf(value))].flatMap((field) => literalBits(field))) };
}
