import type { HeightsInput } from './resolve-heights.js';

export const ENGINES = ['devnode', 'snarkos'] as const;
export const RUNTIMES = ['process', 'docker', 'swarm'] as const;
/** In the order of their ids. */
export const NETWORKS = ['mainnet', 'testnet', 'canary'] as const;

export const DEFAULT_ENGINE = ENGINES[0];
export const DEFAULT_RUNTIME = RUNTIMES[0];

export const ADDRESS = /^aleo1[a-z0-9]{58}$/;

export type EngineKind = (typeof ENGINES)[number];
export type RuntimeKind = (typeof RUNTIMES)[number];
export type NetworkName = (typeof NETWORKS)[number];

/** A development account's index, or a private key in an environment variable. */
export type AccountSource = number | { env: string };

/** Which network is meant. */
export interface Location {
  /** `default` unless given. */
  name?: string;
  /** The folder that holds `.devnet/`. Unless given, it is found by walking up from `cwd`. */
  storage?: string;
  /** Where relative paths, `.env` and `devnet.yaml` are looked up. */
  cwd?: string;
  /** A `devnet.yaml` to read in place of the nearest one, or false for none. */
  config?: string | false;
}

/** What a network is made of. A stored network keeps whatever is not given. */
export interface NetworkOptions {
  engine?: EngineKind;
  runtime?: RuntimeKind;
  network?: NetworkName;
  validators?: number;
  clients?: number;
  consensusHeights?: HeightsInput;
  /** Holds the chain at this version. */
  consensusVersion?: number;
  /** Projects, workspaces or `.aleo` files to deploy once the network is ready. */
  deploy?: string[];
  /** Ids of programs to leave out of `deploy`. */
  skip?: string[];
  /** Addresses to replace in the deployed programs, each with an account. */
  substitute?: Record<string, string | number>;
  /** Program ids to replace, each with a new one. */
  rename?: Record<string, string>;
  /** An endpoint to fetch network dependencies from. */
  from?: string;
  accounts?: Record<string, AccountSource>;
  /** Your own snarkOS binary. */
  snarkos?: string;
  snarkosVersion?: string;
  snarkosFeatures?: string[];
  /** Your own Docker image, with the engine on its PATH. */
  image?: string;
  /** Cores for each container. */
  cpus?: number;
  /** Megabytes for each container. */
  memory?: number;
  /** Only a swarm's hosts with this label, `KEY` or `KEY=VALUE`, get nodes. */
  hostLabel?: string;
  host?: string;
  /** Origins of web pages that may use the endpoint, besides those on localhost. */
  allowOrigins?: string[];
  /** The devnode makes a block every so many seconds, and not one for each transaction. */
  blockTime?: number;
  /** The devnode makes blocks only on `advance`. */
  manualBlocks?: boolean;
  restPort?: number;
  nodePort?: number;
  bftPort?: number;
  metricsPort?: number;
  verbosity?: number;
  /** Whether a node that dies is started again. It is, unless this is false. */
  restart?: boolean;
  /** Seconds to wait for the network to be ready. */
  timeout?: number;
}

export type SettingName = keyof NetworkOptions;
/** Of a slowed link, each way. */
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
