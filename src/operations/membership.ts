import * as z from 'zod';
import { developmentSigner } from '../config/accounts.js';
import { option } from '../config/options-schema.js';
import { unknownNode, type NodeId } from '../config/topology.js';
import type { Connection, NetworkSession } from '../connection/connection.js';
import type { CallOptions } from '../connection/context.js';
import { ENGINE_BY_KIND, nodesOf } from '../engines/engines.js';
import { DevnetError } from '../errors.js';
import type { NodeStatus } from '../health/status.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';
import { bond, unbond } from '../stake/bonding.js';
import { stakeReport } from '../stake/report.js';
import { LEAST_VALIDATOR_STAKE } from '../stake/rules.js';
import { readStaker } from '../stake/staker.js';
import { availableMegabytes } from '../start/nodes.js';
import { adviseNodeLogs } from '../storage/kept-logs.js';
import { readManifest, type Manifest } from '../storage/manifest.js';
import { poll } from '../support/async.js';
import { withLock } from '../support/lock.js';
import { chooseFrom } from '../support/words.js';
import { awaitReturn } from './faults.js';
import { operation } from './operation.js';

/** A hundred rounds take two to four minutes, and longer on a busy machine. */
const EFFECT_TIMEOUT_MS = 900_000;
export const ROLES = ['validator', 'client'] as const;

export interface AddNodeOptions extends CallOptions {
  /** A validator's bond, in credits. @default 10 million, the least that it may be */
  stake?: number;
}

const addressAt = (index: number): string => developmentSigner(index).development?.address ?? '';

/** One change of the nodes at a time, since each picks its place from those that there are. */
async function changing<T>(
  network: Connection,
  work: (session: NetworkSession, manifest: Manifest) => Promise<T>,
): Promise<T> {
  const session = await network.session('blocks');
  const onWait = (): void => session.emit({ type: 'phase', title: 'Waiting for another node to be added or removed' });
  return withLock(
    `${network.folder.scratch}/nodes.lock`,
    { timeoutMs: Infinity, signal: session.signal, onWait },
    async () => {
      const manifest = await readManifest(network.folder);
      if (!manifest || session.mines)
        throw new DevnetError('UNSUPPORTED', 'The devnode is a single process', [
          'start a network with --validators 4',
        ]);
      if (!RUNTIME_BY_KIND[manifest.runtime].sharesFolder) {
        throw new DevnetError('UNSUPPORTED', `The ${manifest.runtime} runtime keeps the nodes that it started with`, [
          'use --runtime process or docker',
        ]);
      }
      return work(session, manifest);
    },
  );
}

async function chooseNewNode(
  session: NetworkSession,
  manifest: Manifest,
  role: (typeof ROLES)[number],
): Promise<NodeId> {
  const nodes = nodesOf(manifest);
  const isFree = async (index: number): Promise<boolean> => {
    if (nodes.some((node) => node.index === index)) return false;
    if (role === 'client') return true;
    // An account that delegates, or that has left the committee, cannot bond.
    const { validator, unbonding } = await readStaker(session, addressAt(index));
    return !unbonding && [undefined, addressAt(index)].includes(validator);
  };
  let index = manifest.validators;
  while (!(await isFree(index))) index++;
  let number = role === 'validator' ? index : 0;
  while (nodes.some((node) => node.name === `${role}-${number}`)) number++;
  const node = { name: `${role}-${number}`, role, index };

  const engine = ENGINE_BY_KIND[manifest.engine];
  engine.assertCanJoin?.(node, manifest);
  const { maxNodes } = RUNTIME_BY_KIND[manifest.runtime];
  const limit = nodes.length >= maxNodes ? `the ${manifest.runtime} runtime takes ${maxNodes} nodes` : undefined;
  const lack =
    availableMegabytes() < engine.megabytesPerNode ? `it needs ${engine.megabytesPerNode} MB of memory` : limit;
  if (lack) throw new DevnetError('LIMIT_EXCEEDED', `No node can be added: ${lack}`, ['remove one first']);
  return node;
}

/** Waits out the rounds until a change of stake counts, and then until `isDone`. */
async function awaitEffect(
  session: NetworkSession,
  { name, index }: NodeId,
  isDone: () => Promise<boolean>,
): Promise<void> {
  const { supervisor, emit, signal } = session;
  const look = async (): Promise<boolean> => {
    await session.usableStatus('blocks');
    const { round, changes } = await stakeReport(session);
    const due = changes.findLast((change) => change.account === index)?.round;
    if (due !== undefined) emit({ type: 'detail', text: `round ${round}; its stake changes at round ${due}` });
    return due === undefined && isDone();
  };
  if (await poll(look, { intervalMs: 2000, timeoutMs: EFFECT_TIMEOUT_MS, signal })) return;
  throw new DevnetError(
    'START_TIMEOUT',
    `The change of ${name} had not shown after ${EFFECT_TIMEOUT_MS / 60_000} minutes`,
    ['see `aleo-devnet stake`', ...adviseNodeLogs(supervisor.folder, name)],
  );
}

const stake = option(z.int(), "A validator's bond (default: 10 million, the least)", 'CREDITS');

export const add = operation({ stake }, async (network, options: AddNodeOptions, given: string) => {
  const role = ROLES.find((each) => each === given);
  if (!role) throw new DevnetError('USAGE', `A node cannot be a "${given}"`, [chooseFrom(String(given), ROLES)]);
  if (role === 'client' && options.stake !== undefined)
    throw new DevnetError('USAGE', 'A client has no stake', ['leave it out, or add a validator']);

  return changing(network, async (session, manifest) => {
    const { client, supervisor, emit } = session;
    const node = await chooseNewNode(session, manifest, role);
    const address = role === 'validator' ? addressAt(node.index) : undefined;
    // Bonded first, since the others take connections only from members. An earlier try may have got that far.
    if (address && !(await readStaker(session, address)).validator)
      await bond(session, options.stake ?? LEAST_VALIDATOR_STAKE, { as: node.index });

    emit({ type: 'phase', title: `Starting ${node.name}` });
    await supervisor.addNode(node);
    // A validator can deadlock as it boots, and is then restarted. Its bond is paid, so that must not fail the command.
    await awaitReturn(supervisor, node.name, address === undefined, session, address ? 2 : 0);
    if (address) {
      emit({ type: 'phase', title: `Waiting for the first certificate of ${node.name}` });
      await awaitEffect(session, node, async () => {
        const height = await client.height();
        const rounds = (await client.blocks(height - 2, height)).flatMap((block) =>
          Object.values(block.authority.subdag?.subdag ?? {}),
        );
        return rounds.flat().some((certificate) => certificate.batch_header.author === address);
      });
    }
    return (await supervisor.status()).nodes.find(({ name }) => name === node.name) as NodeStatus;
  });
});

export const remove = operation({}, async (network, _, name: string) => {
  return changing(network, async (session, manifest) => {
    const nodes = nodesOf(manifest);
    const names = nodes.map((each) => each.name);
    const node = nodes[names.indexOf(name)];
    if (!node) throw unknownNode(name, names);
    if (node.role === 'validator') {
      if ((await readStaker(session, addressAt(node.index))).validator)
        await unbond(session, undefined, { as: node.index });
      session.emit({ type: 'phase', title: `Waiting until ${name} is out of the committee` });
      await awaitEffect(session, node, async () => true);
    }
    await session.supervisor.removeNode({ name });
  });
});
