import { NETWORKS, type NetworkName } from './options.js';

// The consensus versions, as snarkVM 4.12 declares them. A new version is one more row.

/** Each holds from the version that sets it, until another does. Costs are in microcredits. */
interface Limits {
  programBytes: number;
  transactionBytes: number;
  arrayLength: number;
  /** The `set` and `remove` commands of one block of code. */
  writes: number;
  mappings: number;
  /** The bits of any one type that a program declares. */
  typeBits: number;
  constructorCost: number;
  testnetValidators: number;
}

interface Version {
  /** Its first block on mainnet, testnet and canary, as far as they have one. */
  starts: readonly number[];
  limits?: Partial<Limits>;
  /** The code that checks a rule asks `versionOf` from when it holds. */
  rules?: readonly string[];
}

const FIRST_LIMITS: Limits = {
  ...{ programBytes: 100_000, transactionBytes: 128_000, arrayLength: 32, writes: 16, mappings: 31 },
  ...{ typeBits: Infinity, constructorCost: Infinity, testnetValidators: 100 },
};

// prettier-ignore
const VERSIONS = {
  1: { starts: [0, 0, 0], limits: FIRST_LIMITS },
  2: { starts: [2_800_000, 2_950_000, 2_900_000] },
  3: { starts: [4_900_000, 4_800_000, 4_560_000] },
  4: { starts: [6_135_000, 6_625_000, 5_730_000] },
  5: { starts: [7_060_000, 6_765_000, 5_780_000] },
  6: { starts: [7_560_000, 7_600_000, 6_240_000], rules: ['constructor is reserved'] },
  7: { starts: [7_570_000, 8_365_000, 6_880_000], rules: ['stricter names'] },
  8: { starts: [9_430_000, 9_173_000, 7_565_000], rules: ['second deployments', 'migrated records'] },
  9: { starts: [10_272_000, 9_800_000, 8_028_000], rules: ['constructors'] },
  10: { starts: [11_205_000, 10_525_000, 8_600_000], rules: ['cheaper finalize', 'fixed record outputs'],
    limits: { constructorCost: 4_000_000 } },
  11: { starts: [12_870_000, 11_952_000, 9_510_000], rules: ['raw hashes'], limits: { arrayLength: 512 } },
  12: { starts: [13_815_000, 12_669_000, 10_030_000], rules: ['block.timestamp', 'no strings'] },
  13: { starts: [16_850_000, 14_906_000, 10_881_000], rules: ['external structs'] },
  14: { starts: [17_700_000, 15_370_000, 11_960_000],
    rules: ['dynamic calls', 'snark.verify', 'identifiers', 'unmeasured futures'],
    limits: { programBytes: 512_000, transactionBytes: 768_000, arrayLength: 2048, writes: 32 } },
  15: { starts: [19_264_000, 16_886_000],
    rules: ['views', 'raw commitments', 'no records from closures', 'records must exist'] },
  16: { starts: [19_860_000, 17_319_000], rules: ['component checksums'],
    limits: { programBytes: 2_048_000, transactionBytes: 2_304_000 } },
  17: { starts: [19_860_001, 18_295_000] },
  18: { starts: [20_794_000, 18_296_000], rules: ['deployments priced by density', 'synthesis limit for a block'] },
  19: { starts: [21_342_000, 18_813_000] },
  20: { starts: [22_175_000, 19_374_000], limits: { typeBits: 1_048_572 } },
  21: { starts: [22_437_000, 20_234_000], rules: ['proofs of version 3'] },
  22: { starts: [22_962_000, 20_415_000],
    rules: ['deployments priced by constraints', 'rand.chacha priced by size', 'larger requests'],
    limits: { mappings: 128, testnetValidators: 40 } },
} as const satisfies Record<number, Version>;

export type Rule = Extract<(typeof VERSIONS)[keyof typeof VERSIONS], { rules: unknown }>['rules'][number];

/** A limit's values, each with the consensus version that brought it. */
export type VersionedLimit = readonly (readonly [version: number, limit: number])[];

const ROWS: Version[] = Object.values(VERSIONS);

/** Plans and fees know the versions up to this one, which the public networks have reached. */
export const NEWEST_VERSION = ROWS.length;

export function versionOf(rule: Rule): number {
  return ROWS.findIndex(({ rules }) => rules?.includes(rule)) + 1;
}

export function limitOf(name: keyof Limits): VersionedLimit {
  return ROWS.flatMap(({ limits }, index) =>
    limits?.[name] === undefined ? [] : [[index + 1, limits[name]] as const],
  );
}

export function limitAt(steps: VersionedLimit, version: number): number {
  return steps.findLast(([from]) => from <= version)?.[1] ?? 0;
}

/** Gives the first block of each version that a public network has. */
export function publicHeights(network: NetworkName): number[] {
  return ROWS.flatMap(({ starts }) => starts[NETWORKS.indexOf(network)] ?? []);
}
