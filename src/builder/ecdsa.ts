import { secp256k1 } from '@noble/curves/secp256k1.js';
import { bitsToBytes, bytesToBits, rawBits, taggedBits } from '../aleo/values/bits.js';
import { parseValue } from '../aleo/values/parse.js';
import { bitwiseHash } from './hashers.js';

// The SDK exports no ECDSA, and runs none outside a finalize block.

const DIGEST_BYTES = 32;
const ETHEREUM_ADDRESS_BYTES = 20;
/** A key with this first byte gives only its x-coordinate, and means the even point. */
const COMPACT_TAG = 5;
const EVEN_TAG = 2;

/** Gives undefined for what the curve's library refuses. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** Ethereum adds 27 to a recovery id, or 35 and twice its chain's id. */
function recoveryOf(byte: number): number {
  if (byte >= 35) return (byte - 35) % 2;
  return byte === 27 || byte === 28 ? byte - 27 : byte;
}

/** Gives null for a signature or a key that the VM cannot read, which halts it. */
export async function verifyEcdsa(opcode: string, operands: string[]): Promise<boolean | null> {
  const [, , algorithm = '', form] = opcode.split('.');
  const [signed = [], signer = [], message = []] = operands.map((operand) => parseValue(operand));
  const [bytes, key] = [bitsToBytes(rawBits(signed)), bitsToBytes(rawBits(signer))];
  const compact = bytes.subarray(0, -1);
  const signature = attempt(() => secp256k1.Signature.fromBytes(compact).addRecoveryBit(recoveryOf(bytes.at(-1) ?? 0)));
  const bits = form || algorithm === 'digest' ? rawBits(message) : taggedBits(message);
  if (!signature || !bits) return null;
  const whole = algorithm === 'digest' ? bitsToBytes(bits) : await bitwiseHash(algorithm, bits);
  const digest = whole.subarray(0, DIGEST_BYTES);

  if (form === 'eth') {
    const recovered = attempt(() => signature.recoverPublicKey(digest).toBytes(false));
    if (!recovered) return false;
    const hash = await bitwiseHash('keccak256', bytesToBits(recovered.subarray(1)));
    return key.equals(hash.subarray(-ETHEREUM_ADDRESS_BYTES));
  }
  if (key[0] === COMPACT_TAG) key[0] = EVEN_TAG;
  if (!secp256k1.utils.isValidPublicKey(key)) return null;
  return secp256k1.verify(compact, digest, key, { prehash: false });
}
