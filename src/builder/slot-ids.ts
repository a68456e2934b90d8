import type { BHP1024 } from '@provablehq/wasm/testnet.js';
import type { SlotIds, SlotValue } from './protocol.js';
import { consume, type Sdk } from './sdk.js';

function bitsOfName(name: string): boolean[] {
  return [...Buffer.from(name)].flatMap((byte) => Array.from({ length: 8 }, (_, bit) => Boolean((byte >> bit) & 1)));
}

/** Hashes keys and values as snarkVM's finalize store does, for the operations that a confirmed transaction lists. */
export class SlotHasher {
  /** It is kept, since its tables take long to build. */
  private hasher?: BHP1024;

  constructor(private readonly sdk: Sdk) {}

  of(slots: SlotValue[]): SlotIds[] {
    return slots.map(({ program, mapping, key, value }) => {
      const name = [...bitsOfName(program.replace('.', '')), false, ...bitsOfName(mapping), false];
      const keyHash = this.hash([...name, ...this.bitsOf(key)]);
      if (value === undefined) return { keyId: keyHash.id };
      return { keyId: keyHash.id, valueId: this.hash([...keyHash.bits, ...this.hash(this.bitsOf(value)).bits]).id };
    });
  }

  private bitsOf(value: string): boolean[] {
    return consume(this.sdk.wasm.Plaintext.fromString(value), (plaintext) => plaintext.toBitsLe() as boolean[]);
  }

  private hash(bits: boolean[]): { id: string; bits: boolean[] } {
    this.hasher ??= new this.sdk.wasm.BHP1024();
    return consume(this.hasher.hash(bits), (field) => ({ id: field.toString(), bits: field.toBitsLe() as boolean[] }));
  }
}
