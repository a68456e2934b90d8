import { versionAt } from '../config/heights.js';
import { DevnetError } from '../errors.js';
import { downloadFailure, latestLog } from '../health/node-failure.js';
import type { NodeStatus } from '../health/status.js';
import { poll } from '../support/async.js';
import type { Network } from './network.js';
import type { SupervisedNode } from './node.js';

/** Each probe adds two lines to every node's log, so there are few until the last block. */
const FAR_FROM_GOAL_MS = 1000;
/** Booting nodes use every core, and rounds begin only a second after they answer, so probing often gains nothing. */
const BOOTING_MS = 400;
const SLOW_REQUEST_MS = 60_000;

/** Waits until each of these nodes has told its height, and gives their statuses. */
export async function awaitAnswers(network: Network, asked: SupervisedNode[]): Promise<NodeStatus[]> {
  const isAsked = (node: NodeStatus): boolean => asked.some(({ id }) => id.name === node.name);
  const haveAnswered = (all: NodeStatus[]): boolean => {
    const silent = all.filter((node) => isAsked(node) && node.height === null);
    network.progress.report(`${asked.length - silent.length} of ${asked.length} answer`);
    for (const { name } of silent) {
      const failure = downloadFailure(name, latestLog(network.folder, name));
      if (failure) throw failure;
    }
    return silent.length === 0;
  };
  return (await probeUntil(network, haveAnswered, network.engine.mines ? undefined : BOOTING_MS)).filter(isAsked);
}

/** Waits until all nodes answer, checks that they are on one chain, and gives that chain's height. */
export async function awaitAllAnswers(network: Network): Promise<number> {
  const nodes = await awaitAnswers(network, network.nodes.list);
  if (!network.engine.mines) await assertAgreement(network, nodes);
  for (const node of nodes) void network.health.clientOf(node, SLOW_REQUEST_MS).prepareForBlocks();
  return Math.max(...nodes.map((node) => node.height ?? 0));
}

/** Mines up to `goal`, or waits until the validators are there and have made at least one block. */
export async function reachHeight(network: Network, goal: number, startHeight: number): Promise<void> {
  const { engine, plan, blocks, health, progress } = network;
  if (engine.mines) {
    const firstHeight = engine.firstHeight(plan.manifest.consensusHeights.length);
    // A node that holds transactions does not make its first blocks by itself.
    const unaided = blocks.holdsTransactions ? 0 : firstHeight;
    const [node] = await probeUntil(network, (all) => all.every((each) => (each.height ?? -1) >= unaided));
    const lacking = Math.max(goal, firstHeight) - (node?.height ?? 0);
    if (node && lacking > 0) await health.clientOf(node).mine(lacking);
    return;
  }
  const target = Math.max(goal, startHeight + 1);
  const reportTop = (nodes: NodeStatus[]): number => {
    const top = Math.max(...nodes.map((node) => node.height ?? 0));
    progress.report(`block ${top} of ${target}, V${versionAt(plan.manifest.consensusHeights, top)}`);
    return top;
  };
  // A node that is stopped or paused on purpose holds nobody up.
  const isBehind = ({ state, role, height }: NodeStatus): boolean =>
    (state === 'running' || state === 'restarting') &&
    (height ?? -1) < (role === 'client' ? goal : Math.max(goal, startHeight));
  await probeUntil(network, (nodes) => reportTop(nodes) >= target - 1, FAR_FROM_GOAL_MS);
  await probeUntil(network, (nodes) => reportTop(nodes) >= target && !nodes.some(isBehind));
}

/** Throws as soon as a node has failed for good. */
async function probeUntil(
  { engine, nodes, health, progress }: Network,
  isDone: (nodes: NodeStatus[]) => boolean,
  intervalMs = engine.mines ? 25 : 60,
): Promise<NodeStatus[]> {
  const check = async (): Promise<NodeStatus[] | false> => {
    const statuses = await health.probe();
    const failure = nodes.list.find((node) => node.state === 'failed')?.failure;
    if (failure) throw failure;
    return isDone(statuses) && statuses;
  };
  return (await poll(check, { intervalMs, signal: progress.stopping.signal })) ?? [];
}

async function assertAgreement({ plan, health }: Network, nodes: NodeStatus[]): Promise<void> {
  const wanted = plan.manifest.consensusHeights.join(',');
  const answers = await Promise.all(
    nodes.map(async (node) => {
      const client = health.clientOf(node, SLOW_REQUEST_MS);
      const genesis = (await client.block(0)).block_hash;
      return { name: node.name, genesis, heights: (await client.consensusHeights())?.join(',') };
    }),
  );
  for (const { name, genesis, heights = wanted } of answers) {
    if (genesis !== answers[0]?.genesis) {
      const message = `${name} has the genesis block ${genesis}, and ${answers[0]?.name} has ${answers[0]?.genesis}`;
      throw new DevnetError('NODE_FAILED', message, ['start afresh with --clear-storage']);
    }
    if (heights !== wanted) {
      throw new DevnetError('NODE_FAILED', `${name} reports the consensus heights ${heights}, not ${wanted}`, [
        'use a snarkOS that reads CONSENSUS_VERSION_HEIGHTS, such as the one from `aleo-devnet engine install snarkos`',
      ]);
    }
  }
}
