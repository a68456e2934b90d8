export const ENGINES = ['devnode', 'snarkos', 'leo'] as const;
export const RUNTIMES = ['process', 'docker', 'swarm'] as const;
/** In the order of their ids. */
export const NETWORKS = ['mainnet', 'testnet', 'canary'] as const;
/** The devnode begins with the block that we ship, or with the one that is built into it. */
export const GENESIS_KINDS = ['small', 'stock'] as const;

export const DEFAULT_ENGINE = ENGINES[0];
export const DEFAULT_RUNTIME = RUNTIMES[0];

export const ADDRESS = /^aleo1[a-z0-9]{58}$/;

export type EngineKind = (typeof ENGINES)[number];
export type RuntimeKind = (typeof RUNTIMES)[number];
export type NetworkName = (typeof NETWORKS)[number];
export type GenesisKind = (typeof GENESIS_KINDS)[number];

/** `0,5,6`, `v9=40,v14=200`, or the same as a list or an object. */
export type HeightsInput = string | number[] | Record<string, number>;

/** A development account's index, or a private key in an environment variable. */
export type AccountSource = number | { env: string };

/** Which network is meant. */
export interface Location {
  /** The network's name. @default 'default' */
  name?: string;
  /** The folder that holds `.devnet/`. @default the nearest one at or above `cwd` */
  storage?: string;
  /** Where relative paths, `.env` and `devnet.yaml` are looked up. @default process.cwd() */
  cwd?: string;
  /** A `devnet.yaml` to read, or false for none. @default the nearest one at or above `cwd` */
  config?: string | false;
}

export const LOCATION_OPTIONS = ['name', 'storage', 'cwd', 'config'] as const satisfies (keyof Location)[];

/** What a network is made of. A stored network keeps whatever is not given. */
export interface NetworkOptions {
  /** What runs the chain; 'leo' is the devnode inside the Leo on the PATH. @default 'devnode', or 'snarkos' with `validators` */
  engine?: EngineKind;
  /** Where the nodes run. @default 'process' */
  runtime?: RuntimeKind;
  /** The public network whose rules apply. @default 'testnet' */
  network?: NetworkName;
  /** Runs snarkOS with this many validators, 4 or more. */
  validators?: number;
  /** How many snarkOS clients run beside the validators. @default 0 */
  clients?: number;
  /** Where the consensus versions start, as a list from 0 or as `{ v9: 40 }`. @default all in the first blocks */
  consensusHeights?: HeightsInput;
  /** Holds the chain at this version. @default the engine's newest, but 19 for a newer snarkOS */
  consensusVersion?: number;
  /** Projects, workspaces or `.aleo` files to deploy once the network is ready. */
  deploy?: string[];
  /** Ids of programs to leave out of `deploy`. */
  skip?: string[];
  /** Literals to replace in the deployed programs, by `OLD` or `PROGRAM:OLD`. An address also takes an account. */
  substitute?: Record<string, string | number | boolean>;
  /** Program ids to replace, each with a new one. */
  rename?: Record<string, string>;
  /** An endpoint to fetch network dependencies from. */
  from?: string;
  /** An endpoint to take network dependencies from, with their state. It is only ever read. */
  fork?: string;
  /** Ids of more programs to take from the endpoint of `fork`. */
  forkPrograms?: string[];
  /** A file that keeps the programs and values that a fork has fetched, so that later runs need no origin. */
  forkFile?: string;
  /** Names for accounts, such as `{ admin: 0, deployer: { env: 'DEPLOYER_KEY' } }`. */
  accounts?: Record<string, AccountSource>;
  /** Your own snarkOS binary. */
  snarkos?: string;
  /** The snarkOS version to use. @default the pinned one */
  snarkosVersion?: string;
  /** More cargo features for the snarkOS build. */
  snarkosFeatures?: string[];
  /** Your own Docker image, with the engine on its PATH. */
  image?: string;
  /** Cores for each container. */
  cpus?: number;
  /** Megabytes for each container. */
  memory?: number;
  /** Only a swarm's hosts with this label, `KEY` or `KEY=VALUE`, get nodes. */
  hostLabel?: string;
  /** The address that the endpoint listens on. @default '127.0.0.1' */
  host?: string;
  /** Origins of web pages that may use the endpoint, besides those on localhost. */
  allowOrigins?: string[];
  /** Whether the endpoint serves the development wallet, the prover and the scanner. @default true on loopback only */
  services?: boolean;
  /** The devnode's committee: 5 validators, or the stock 40, whose blocks are over four times slower. @default 'small' */
  genesis?: GenesisKind;
  /** The devnode makes a block every so many seconds, and not one for each transaction. */
  blockTime?: number;
  /** The devnode makes blocks only on `advance`. @default false */
  manualBlocks?: boolean;
  /** The endpoint's port. @default 3030 or the next free one; for a throwaway, any free one */
  restPort?: number;
  /** The first node's peer port. @default 4130, or another as for `restPort` */
  nodePort?: number;
  /** The first validator's BFT port. @default 5000, or another as for `restPort` */
  bftPort?: number;
  /** The first validator's metrics port. @default 9000, or another as for `restPort` */
  metricsPort?: number;
  /** snarkOS's log verbosity, from 0 to 6. @default 1 */
  verbosity?: number;
  /** Whether a node that dies is started again. @default true */
  restart?: boolean;
  /** Seconds to wait for the network to be ready. @default 300, and more for many blocks or validators */
  timeout?: number;
}

export type SettingName = keyof NetworkOptions;

/** The longest delay of a slowed link, in each direction. */
export const MAX_DELAY_MS = 10_000;

export const PORT_SETTINGS = ['restPort', 'nodePort', 'bftPort', 'metricsPort'] as const;

/** The options of all sources, merged. */
export interface Settings extends NetworkOptions {
  /** Where a setting came from, if it was not given directly. */
  origins: Partial<Record<SettingName, string>>;
}

/** Whether the caller gave it, and no file or variable. */
export function isGiven(settings: Settings, name: SettingName): boolean {
  return settings[name] !== undefined && settings.origins[name] === undefined;
}

/** Whether any of these is set. A variable of ours only says what to use should it be needed, and asks for nothing. */
export function asksFor(settings: Settings, names: SettingName[]): boolean {
  return names.some((name) => settings[name] !== undefined && !settings.origins[name]?.startsWith('ALEO_DEVNET_'));
}
