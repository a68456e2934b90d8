import { versionAt } from '../config/heights.js';
import type { EngineKind, NetworkName, RuntimeKind } from '../config/options.js';
import { DEFAULT_PORTS, endpointOf, LOOPBACK, type Role } from '../config/topology.js';
import { nodesOf } from '../engines/engines.js';
import type { NetworkFolder } from '../storage/folder.js';
import type { Manifest } from '../storage/manifest.js';

/** `restarting` waits out a back-off; `failed` died, and is not started again. */
export type NodeState = 'running' | 'paused' | 'stopped' | 'restarting' | 'failed';

export interface NodeStatus {
  name: string;
  role: Role;
  state: NodeState;
  pid: number | null;
  containerId?: string;
  /** The machine that it runs on, on a swarm. */
  host?: string;
  /** It is started again once that machine is back. */
  hostDown?: boolean;
  endpoint: string;
  /** Null while it does not answer. */
  height: number | null;
  /** How often it died and was started again. */
  restarts: number;
  /** A validator's part of the committee that counts now, from 0 to 1. */
  stakeShare?: number;
  /** Where the other validators reach a validator, which is how their logs name it. */
  bftAddresses?: string[];
  /** Its side, while the network is partitioned. */
  group?: number;
  /** Milliseconds each way on its links to the other validators, while they are slowed. */
  delay?: number;
  /** How it last died. For a failed node, with the end of its log. */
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
  /** The nodes that take no part. */
  down: string[];
}

export interface NetworkStatus {
  name: string;
  engine: EngineKind;
  engineVersion: string;
  runtime: RuntimeKind;
  network: NetworkName;
  state: 'starting' | 'ready' | 'stalled' | 'stopped';
  /** The gateway, which follows a healthy node. */
  endpoint: string;
  height: number | null;
  consensusVersion: number | null;
  consensusHeights: number[];
  nodes: NodeStatus[];
  folder: string;
  supervisorPid: number | null;
  builderPid: number | null;
  /** While it runs. It grows whenever a restore or a revert replaces the chain. */
  generation?: number;
  blockTime?: number;
  manualBlocks?: boolean;
  /** With one of those two: how many transactions wait for the next block. */
  pendingTransactions?: number;
  stake?: Stake;
  stall?: Stall;
}

/** The status of a network that does not run, which a running one's builds on. */
export function restingStatus(folder: NetworkFolder, manifest: Manifest, host = LOOPBACK): NetworkStatus {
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
