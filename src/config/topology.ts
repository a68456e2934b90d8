import { DevnetError } from '../errors.js';
import { chooseFrom } from '../support/words.js';
import { reachedHeights, startOfVersion } from './heights.js';
import type { EngineKind, GenesisKind, NetworkName } from './options.js';

export type Role = 'validator' | 'client' | 'devnode';

/** Where a node counts its peers. A role that has none is left out. */
export const PEER_NETWORKS: Partial<Record<Role, 'bft' | 'p2p'>> = { validator: 'bft', client: 'p2p' };

export interface NodeId {
  name: string;
  role: Role;
  /** Its development index, and its offset from each first port. Clients follow the validators. */
  index: number;
}

export type NodeCounts = Record<'validators' | 'clients', number>;

/** What a chain is made with, and can never change. */
export interface ChainIdentity {
  engine: EngineKind;
  network: NetworkName;
  validators: number;
  consensusHeights: number[];
}

/** What a start may ask of a chain. The genesis is no part of its identity, since a restore brings the snapshot's. */
export type ChainTraits = ChainIdentity & { genesis?: GenesisKind };

export const PORT_KINDS = ['rest', 'node', 'bft', 'metrics'] as const;
export type PortKind = (typeof PORT_KINDS)[number];
/** The first node's ports. */
export type Ports = Record<PortKind, number>;

/** These are the ports of `leo devnet`. */
export const DEFAULT_PORTS: Ports = { rest: 3030, node: 4130, bft: 5000, metrics: 9000 };
export const LOOPBACK = '127.0.0.1';

export function unknownNode(name: string, names: string[]): DevnetError {
  return new DevnetError('UNKNOWN_NODE', `There is no node "${name}"`, [chooseFrom(name, names)]);
}

export function tooManyNodes(message: string): DevnetError {
  return new DevnetError('LIMIT_EXCEEDED', message, ['ask for fewer nodes']);
}

/** Engines listen on a bare IP address only. */
export function addressOfHost(host: string): string {
  return host.toLowerCase() === 'localhost' ? LOOPBACK : host.replace(/^\[(.*)\]$/, '$1');
}

export function hostAndPort(host: string, port: number): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** Where this machine reaches a server that listens on `host`. */
export function endpointOf(host: string, port: number): string {
  return `http://${hostAndPort(host === '0.0.0.0' ? LOOPBACK : host === '::' ? '::1' : host, port)}`;
}

export function identityOf({ engine, network, validators, consensusHeights }: ChainIdentity): ChainIdentity {
  return { engine, network, validators, consensusHeights };
}

function describeHeights(has: number[], wanted: number[]): string {
  const longer = has.length > wanted.length ? has : wanted;
  const version =
    longer.findIndex((_, index) => startOfVersion(has, index + 1) !== startOfVersion(wanted, index + 1)) + 1;
  const [actual, asked] = [has, wanted].map((heights) => {
    const start = startOfVersion(heights, version);
    return start === undefined ? 'held back' : `from block ${start}`;
  });
  return `consensus heights with V${version} ${actual}, not ${asked}`;
}

/** Each way in which what is wanted differs from a chain, such as `validators 4, not 5`. */
export function identityDifferences(chain: ChainTraits, wanted: Partial<ChainTraits>): [keyof ChainTraits, string][] {
  const textOf = (value: unknown): string => String(Array.isArray(value) ? reachedHeights(value) : value);
  const differs = (key: keyof ChainTraits): boolean =>
    wanted[key] !== undefined && textOf(wanted[key]) !== textOf(chain[key]);
  const describe = (key: keyof ChainTraits): string =>
    key === 'consensusHeights'
      ? describeHeights(chain[key], wanted[key] ?? [])
      : `${key} ${chain[key]}, not ${wanted[key]}`;
  // Another engine has another validator count and another genesis as a matter of course.
  const ofEngine = differs('engine') ? (['engine'] as const) : (['validators', 'genesis'] as const);
  const keys = [...ofEngine, 'network', 'consensusHeights'] as const;
  return keys.filter(differs).map((key) => [key, describe(key)]);
}
