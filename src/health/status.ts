import { versionAt } from '../config/heights.js';
import type { EngineKind, NetworkName, RuntimeKind } from '../config/options.js';
import { DEFAULT_PORTS, endpointOf, LOOPBACK, type Role } from '../config/topology.js';
import { nodesOf } from '../engines/engines.js';
import type { ForkStatus } from '../fork/forked.js';
import type { NetworkFolder } from '../storage/folder.js';
import type { Manifest } from '../storage/manifest.js';

/** `restarting` waits out a back-off; `failed` died, and is not started again. */
export type NodeState = 'running' | 'paused' | 'stopped' | 'restarting' | 'failed';

export interface NodeStatus {
  name: string;
  role: Role;
  state: NodeState;
  /** It is null for a node in a container, which has `containerId`. */
  pid: number | null;
  containerId?: string;
  /** On a swarm, the node runs on this machine. */
  host?: string;
  /** True while the node's machine is down. The node is started again once it is back. */
  hostDown?: boolean;
  endpoint: string;
  /** The height is null while the node does not answer. */
  height: number | null;
  /** Counts how often the node died and was started again. */
  restarts: number;
  /** A validator holds this share of the governing committee's stake, from 0 to 1. */
  stakeShare?: number;
  /** The other validators reach a validator at these addresses, and their logs name it by them. */
  bftAddresses?: string[];
  /** While the network is partitioned, the node is on this side. */
  group?: number;
  /** While they are slowed, its links to the other validators take this many milliseconds each way. */
  delay?: number;
  /** Says how the node last died. For a failed node, it includes the end of the log. */
  lastFailure?: string;
}

/** Shares of the committee's stake, from 0 to 1. */
export interface Stake {
  connected: number;
  /** A quorum needs more than this. */
  quorum: number;
}

export interface Stall {
  message: string;
  suggestions: string[];
  /** These nodes take no part in making blocks. */
  down: string[];
}

export interface NetworkStatus {
  name: string;
  engine: EngineKind;
  engineVersion: string;
  runtime: RuntimeKind;
  network: NetworkName;
  state: 'starting' | 'ready' | 'stalled' | 'stopped';
  /** This is the gateway's URL. The gateway passes requests to a healthy node. */
  endpoint: string;
  height: number | null;
  consensusVersion: number | null;
  consensusHeights: number[];
  nodes: NodeStatus[];
  folder: string;
  supervisorPid: number | null;
  builderPid: number | null;
  /** A running network has this number, which grows whenever a restore or a revert replaces the chain. */
  generation?: number;
  blockTime?: number;
  manualBlocks?: boolean;
  /** With `blockTime` or `manualBlocks`, this many transactions wait for the next block. */
  pendingTransactions?: number;
  /** The blocks' time is this many seconds ahead of the real one. */
  clockOffset?: number;
  fork?: ForkStatus;
  stake?: Stake;
  stall?: Stall;
}

/** Gives the status of a stopped network. A running network's status builds on it. */
export function stoppedStatus(folder: NetworkFolder, manifest: Manifest, host = LOOPBACK): NetworkStatus {
  const { engine, engineVersion, runtime, network, consensusHeights, tip } = manifest;
  const { rest } = manifest.ports ?? DEFAULT_PORTS;
  return {
    name: folder.name,
    engine,
    engineVersion,
    runtime,
    network,
    state: 'stopped',
    endpoint: endpointOf(host, rest),
    height: tip?.height ?? null,
    consensusVersion: tip ? versionAt(consensusHeights, tip.height) : null,
    consensusHeights,
    nodes: nodesOf(manifest).map(({ name, role, index }) => ({
      name,
      role,
      state: 'stopped',
      pid: null,
      endpoint: endpointOf(host, rest + index),
      height: null,
      restarts: 0,
    })),
    folder: folder.path,
    supervisorPid: null,
    builderPid: null,
  };
}

export function validatorsOf(status: Pick<NetworkStatus, 'nodes'>): NodeStatus[] {
  return status.nodes.filter((node) => node.role === 'validator');
}
