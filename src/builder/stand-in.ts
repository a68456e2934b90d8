import type { Group } from '@provablehq/wasm/testnet.js';
import { bitsToNumber } from '../aleo/values/bits.js';
import { compactValue, recordMember } from '../aleo/values/text.js';
import { consume, generatorOf, type Sdk } from './sdk.js';

const SEED = Buffer.from('aleo-devnet impersonates with it');
/** A function has fewer registers than this. */
const MAX_REGISTERS = 2 ** 17;

export interface StandIn {
  privateKey: string;
  address: string;
}

/**
 * This account signs every impersonated call. It owns nothing, so no record can be spent by mistake, and its address
 * shows in a call only where the sender's belongs. Its signature is also how such a call is known later.
 */
export function standInOf({ wasm }: Sdk): StandIn {
  return consume(wasm.PrivateKey.from_seed_unchecked(SEED), (key) => ({
    privateKey: key.to_string(),
    address: consume(key.to_address(), String),
  }));
}

/** Only a proof ties a transition's `scm` to its signer, so an impersonated call keeps its address there, as a field. */
export function addressIn({ wasm }: Sdk, scm: string): string {
  // The SDK frees the point that it is given.
  return consume(wasm.Address.fromGroup(wasm.Group.fromString(scm.replace('field', 'group'))), String);
}

/** Decrypts a record of `owner` as its maker can, from the transition's view key and the register that held it. */
export function recordMadeFor({ wasm }: Sdk, owner: string, ciphertext: string, tvk: string): string | undefined {
  const { Address, Field, Poseidon2, RecordCiphertext } = wasm;
  const [record, hasher] = [RecordCiphertext.fromString(ciphertext), new Poseidon2()];
  const point = consume(Address.from_string(owner), (address) => address.toGroup());
  const generator = generatorOf(wasm);
  const nonce = consume(record.nonce(), String);
  const decryptWith = (shared: Group): string | undefined => {
    try {
      const text = compactValue(consume(record.decryptWithRecordViewKey(shared.toXCoordinate()), String));
      // This way the SDK gives every record version 0. The true one is the ciphertext's last byte.
      const version = bitsToNumber((record.toBitsLe() as boolean[]).slice(-8));
      return text.replace(/\b_version: 0u8/, `_version: ${version}u8`);
    } catch (error) {
      // With the key of another owner, the SDK finds no record in the bits.
      if (typeof error !== 'string') throw error;
      return undefined;
    }
  };
  try {
    for (let register = 0; register < MAX_REGISTERS; register++) {
      const seed = [tvk, `${register}field`].map((each) => Field.fromString(each));
      const shared = consume(hasher.hashToScalar(seed), (randomizer) =>
        consume(generator.scalarMultiply(randomizer), String) === nonce ? point.scalarMultiply(randomizer) : undefined,
      );
      if (!shared) continue;
      const text = consume(shared, decryptWith);
      return text && recordMember(text, 'owner') === owner ? text : undefined;
    }
    return undefined;
  } finally {
    for (const handle of [record, hasher, point, generator]) handle.free();
  }
}
