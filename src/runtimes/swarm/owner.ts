import { isSameFile } from '../../support/same-file.js';
import { FOLDER_LABEL, OWNER_LABEL } from '../docker/daemon.js';
import { reachableHostIds } from './hosts.js';
import type { Manager } from './manager.js';
import type { SwarmRecord } from './record.js';
import { listHolders, NODE_LABEL, volumeOf } from './volumes.js';

/**
 * A record from an earlier release names no owner. Another machine may have a network at the same path, so the owner
 * is that of a service which holds one of the record's volumes.
 */
async function findOwner(manager: Manager, { seats }: SwarmRecord): Promise<string | undefined> {
  const holders = (await listHolders(manager))
    .map(({ ID, Spec }) => ({ id: ID, labels: Spec?.Labels ?? {}, task: Spec?.TaskTemplate }))
    .filter(({ labels }) => isSameFile(labels[FOLDER_LABEL] ?? '', manager.folder));
  if (holders.some(({ labels }) => labels[OWNER_LABEL] === manager.owner)) return undefined;
  const reachable = await reachableHostIds(manager);
  for (const { id, labels, task } of holders) {
    const assignment = seats[labels[NODE_LABEL] ?? ''];
    // Asking for the output of a service on an absent host would wait for that host.
    if (!assignment || !reachable.includes(assignment.hostId)) continue;
    const isOnThatHost = task?.Placement?.Constraints?.[0]?.endsWith(assignment.hostId);
    if (isOnThatHost && (await volumeOf(manager, id)) === assignment.volume) return labels[OWNER_LABEL];
  }
  return undefined;
}

/** Checks that the manager has the chain, and gives it the chain's owner id. Returns the swarm's id. */
export async function adoptOwner(manager: Manager, record?: SwarmRecord): Promise<string> {
  const clusterId = await manager.identify(record);
  // A copy of the folder must not own the ledgers of the original.
  if (record?.owner && isSameFile(record.owner.folder, manager.folder)) manager.owner = record.owner.id;
  else if (record) manager.owner = (await findOwner(manager, record)) ?? manager.owner;
  return clusterId;
}
