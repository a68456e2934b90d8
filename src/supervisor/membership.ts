import type { NodeId } from '../config/topology.js';
import { DevnetError } from '../errors.js';
import { poll } from '../support/async.js';
import { remove } from '../support/files.js';
import { copyTip } from './copy-tip.js';
import type { Network } from './network.js';

const REJOIN_MS = 120_000;

/** A new node begins from a copy of the furthest ledger, since from an empty one a late validator gets stuck. */
export async function addNode(network: Network, id: NodeId): Promise<void> {
  const { folder, nodes, links, changes } = network;
  if (links.isPartitioned)
    throw new DevnetError('NODE_STATE', 'The network is partitioned', ['first run `aleo-devnet heal`']);
  await changes.run(async () => {
    await copyTip(network, folder.chainOf(id.name));
    await nodes.setMembers([...nodes.ids, id]);
    if (id.role === 'client') await restartOneValidator(network);
    await nodes.named(id.name).perform('start');
  });
}

export function removeNode({ folder, nodes, health, changes }: Network, name: string): Promise<void> {
  return changes.run(async () => {
    await nodes.setMembers(nodes.ids.filter((id) => id !== nodes.named(name).id));
    await remove(folder.chainOf(name));
    health.forget(name);
  });
}

/**
 * A validator serves only the clients that it was started with, so one is restarted for a new client. The client must
 * start after that one has dialled its peers, since a client that is dialled may never hear of a block (`HangDetector`
 * says why). A validator answers REST requests before it dials, by as long as it takes to load its last rounds.
 */
async function restartOneValidator({ plan, nodes, health, progress }: Network): Promise<void> {
  const validators = nodes.list.filter(({ id, state }) => id.role === 'validator' && state === 'running');
  // The older validators refuse an added one as a peer.
  const chosen = validators.findLast(({ id }) => id.index < plan.manifest.validators) ?? validators[0];
  if (!chosen) return;
  await chosen.perform('restart');
  const hasDialled = async (): Promise<boolean> => {
    const node = health.lastKnown().find(({ name }) => name === chosen.id.name);
    if (node?.state !== 'running') return true;
    const peers = health.clientOf(node).peerCount('p2p');
    return (await peers.catch(() => 0)) > 0;
  };
  await poll(hasDialled, { intervalMs: 200, timeoutMs: REJOIN_MS, signal: progress.stopping.signal });
}
