import { isSameFile } from '../../support/same-file.js';
import { FOLDER_LABEL, OWNER_LABEL, ROLE_LABEL } from '../docker/daemon.js';
import { listHosts } from './hosts.js';
import type { Manager } from './manager.js';
import type { SwarmRecord } from './record.js';
import { NODE_LABEL, volumeOf } from './volumes.js';

/**
 * A record from an earlier release names no owner. Another machine may have a network at the same path, so the owner
 * is that of a service which holds one of the record's volumes.
 */
async function findOwner(manager: Manager, { seats }: SwarmRecord): Promise<string | undefined> {
  const services = await manager.ask((docker) => docker.listServices({ filters: { label: [`${ROLE_LABEL}=volume`] } }));
  const holders = services
    .map(({ ID, Spec }) => ({ id: ID, labels: Spec?.Labels ?? {}, task: Spec?.TaskTemplate }))
    .filter(({ labels }) => isSameFile(labels[FOLDER_LABEL] ?? '', manager.folder));
  if (holders.every(({ labels }) => labels[OWNER_LABEL] !== manager.owner)) {
    const reachable = (await listHosts(manager)).filter((host) => host.isReachable).map(({ id }) => id);
    for (const { id, labels, task } of holders) {
      const seat = seats[labels[NODE_LABEL] ?? ''];
      // Asking for the output of a service on an absent host would wait for that host.
      const canAsk =
        seat && reachable.includes(seat.hostId) && task?.Placement?.Constraints?.[0]?.endsWith(seat.hostId);
      if (canAsk && (await volumeOf(manager, id)) === seat.volume) return labels[OWNER_LABEL];
    }
  }
  return undefined;
}

/** Checks that a manager is that of the chain, and makes it act for the chain's owner. Gives the swarm's id. */
export async function actForChain(manager: Manager, record?: SwarmRecord): Promise<string> {
  const clusterId = await manager.identify(record);
  // A copy of the folder must not own the ledgers of the original.
  if (record?.owner && isSameFile(record.owner.folder, manager.folder)) manager.owner = record.owner.id;
  else if (record) manager.owner = (await findOwner(manager, record)) ?? manager.owner;
  return clusterId;
}
