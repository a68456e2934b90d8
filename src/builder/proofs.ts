import { bitsToBytes, rawBits } from '../aleo/values/bits.js';
import { parseValue, type Parsed } from '../aleo/values/parse.js';
import { consume, type Sdk } from './sdk.js';

/** A verifying key has its count of public inputs after one byte for its version. */
const INPUT_COUNT_OFFSET = 1;

const bytesOf = (value: Parsed): Buffer => bitsToBytes(rawBits(value));

/** Drops the zeros that pad the inputs. It gives undefined if there are too few inputs, or too many. */
function inputsFor(key: Buffer, given: string[]): string[] | undefined {
  const count = Number(key.readBigUInt64LE(INPUT_COUNT_OFFSET));
  const fits = given.length >= count && given.slice(count).every((input) => input === '0field');
  return fits ? given.slice(0, count) : undefined;
}

/** Runs `snark.verify` or its batch form on a proof of version 2. It gives null or throws if that halts. */
export function verifyProof({ wasm }: Sdk, opcode: string, operands: string[]): boolean | null {
  const [key = [], , inputs = [], proofBytes = []] = operands.map((operand) => parseValue(operand));
  const isBatch = opcode.endsWith('.batch');
  const keys = (isBatch ? (key as Parsed[]) : [key]).map(bytesOf);
  const texts = keys.map((each) => consume(wasm.VerifyingKey.fromBytes(each), String));
  const batches = (isBatch ? inputs : [[inputs]]) as string[][][];
  const trimmed = keys.map((each, at) => batches[at]?.map((instance) => inputsFor(each, instance)));
  if (keys.length !== batches.length || trimmed.flat().includes(undefined)) return null;

  const proof = wasm.Proof.fromBytes(bytesOf(proofBytes));
  let holds = false;
  try {
    holds = wasm.snarkVerifyBatch(texts, trimmed, proof);
  } catch (error) {
    // The SDK refuses a proof of the wrong shape, which for the VM is one that does not hold.
    if (typeof error !== 'string') throw error;
  }
  // After a trap the proof is still borrowed, and cannot be freed.
  proof.free();
  return holds;
}
