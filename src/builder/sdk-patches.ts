import { createHash } from 'node:crypto';
import { limitAt, limitOf, NEWEST_VERSION } from '../config/versions.js';
import { multiply, square, sumOfProducts } from './field-arithmetic.js';
import { FIXED_RANDOM_COST } from './random-cost.js';
import {
  getGlobal,
  i32,
  i64,
  moduleOf,
  replaceFunctions,
  sectionsOf,
  withExportedGlobal,
  type Code,
} from './wasm-code.js';

// The pinned SDK's WebAssembly is changed as it is loaded, and never on disk. This module knows its functions by their
// digests, and leaves any other as it is.

/** The SDK reads the cost of `rand.chacha` from this global of ours, which follows its own four. */
export const RANDOM_COST_EXPORT = 'aleo_devnet_random_cost';
const RANDOM_COST_GLOBAL = 4;

interface Patch {
  bytes: number;
  /** The SHA-256 of the function's code. The builds for testnet and mainnet differ in some. */
  digests: string[];
  write(body: Buffer): Buffer;
}

function replacing(at: number, old: Code, next: Code): Patch['write'] {
  return (body) => Buffer.concat([body.subarray(0, at), Buffer.from(next), body.subarray(at + old.length)]);
}

/** The parser takes another mapping unless it has more than this many. */
const lastMappingAt = (version: number): Code => i32.of(limitAt(limitOf('mappings'), version) - 1);

const PATCHES: Patch[] = [
  { bytes: 2461, digests: ['c45ba5ded6b2023de43b522b9602024a9597904138c1a5128c4899d5c37405e1'], write: sumOfProducts },
  { bytes: 1988, digests: ['a279d1e8a2a9df6b5e6269deb917dba0c2e9362978ee676c4803e2903c0f6090'], write: multiply },
  { bytes: 1825, digests: ['6b34e55db578ab81143b69a7247a81e9cb71c660eec9e97fa8f0ae6c5c133779'], write: square },
  {
    // With room for the newest version's mappings, it reads all that a chain can hold. Plans check each chain's limit.
    bytes: 2462,
    digests: [
      'fdd1bb77e62a067f8efeba3d2df73c8fc16adef09bf37fc3e046c53e418b5d80',
      '8c7c16d060a6218f0360ec5b9da8cab96b5d9904e55a79f6e54644a416e65a69',
    ],
    write: replacing(116, lastMappingAt(1), lastMappingAt(NEWEST_VERSION)),
  },
  {
    // A deployment's fee cannot be changed afterwards, so the SDK itself must price its constructor by a newer rule.
    bytes: 8553,
    digests: [
      '1902435ee7f74c6571701b7b55e7914a5d9a501037ef9b6f51550f55d9cc72e2',
      'cb26c44dcdec2c91b85aa4e63a506e38abf6b9abd4982bb92d52671c82272142',
    ],
    write: replacing(716, i64.of(FIXED_RANDOM_COST), getGlobal(RANDOM_COST_GLOBAL)),
  },
];

export function patchSdk(module: Buffer): Buffer {
  const patch = (body: Buffer): Buffer | undefined =>
    PATCHES.find(
      ({ bytes, digests }) =>
        bytes === body.length && digests.includes(createHash('sha256').update(body).digest('hex')),
    )?.write(body);
  const sections = replaceFunctions(sectionsOf(module), patch);
  return moduleOf(withExportedGlobal(sections, RANDOM_COST_EXPORT, FIXED_RANDOM_COST));
}
