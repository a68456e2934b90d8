import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Ports } from '../../config/topology.js';
import { DevnetError } from '../../errors.js';
import { isFile, shownPath, writeJson } from '../../support/files.js';
import type { DaemonAddress } from '../docker/find-daemon.js';

/** A node always runs on the host whose volume holds its ledger. */
export interface Assignment {
  hostId: string;
  hostName: string;
  volume: string;
}

/** `chain/swarm.json` says where the chain is. It is written before anything is made on the swarm. */
export interface SwarmRecord {
  format: 1;
  manager: DaemonAddress;
  clusterId: string;
  /** `id` labels the chain's services, and belongs to `folder`. Earlier releases did not store this. */
  owner?: { id: string; folder: string };
  /** These are the first node's ports on its host. Each other node adds its index. */
  ports: Ports;
  /** The keys are the nodes' names. */
  seats: Record<string, Assignment>;
}

export function recordFile(folder: string): string {
  return join(folder, 'chain', 'swarm.json');
}

function parse(text: string): Partial<SwarmRecord> | null {
  try {
    return JSON.parse(text) as Partial<SwarmRecord> | null;
  } catch {
    return null;
  }
}

export function readRecord(folder: string): SwarmRecord | undefined {
  const file = recordFile(folder);
  if (!isFile(file)) return undefined;
  const record = parse(readFileSync(file, 'utf8'));
  if (record?.format === 1 && record.manager?.host && record.ports && record.seats) return record as SwarmRecord;
  throw new DevnetError('STORAGE_DAMAGED', `${shownPath(file)} is damaged, or from a newer aleo-devnet`, [
    'restore it, or update aleo-devnet',
    'or delete it to give the chain up; `docker service ls --filter label=aleo-devnet.owner` shows what that leaves',
  ]);
}

export function writeRecord(folder: string, record: SwarmRecord): Promise<void> {
  return writeJson(recordFile(folder), record);
}
