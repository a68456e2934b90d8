import { formatDuration, formatPercent } from '../support/words.js';
import { validatorsOf, type NodeStatus, type Stake, type Stall } from './status.js';

const QUORUM = 2 / 3;
/** With a quorum, blocks come every 2 to 10 s, and later on a busy machine. */
const SILENCE_LIMIT_SECONDS = 45;

function takesPart(node: NodeStatus): boolean {
  return node.state === 'running' && node.height !== null;
}

/** Until the chain has been asked, all validators count the same, as they do at genesis. */
function shareOf(some: NodeStatus[], all: NodeStatus[]): number {
  const equalShare = 1 / validatorsOf({ nodes: all }).length;
  return validatorsOf({ nodes: some }).reduce((total, node) => total + (node.stakeShare ?? equalShare), 0);
}

/** Gives the nodes that take part and can reach each other: in a split network, the first side with most stake. */
export function strongestSide(nodes: NodeStatus[]): NodeStatus[] {
  const present = nodes.filter(takesPart);
  const sides = present.map(({ group }) => present.filter((node) => node.group === group));
  return sides.sort((one, other) => shareOf(other, nodes) - shareOf(one, nodes))[0] ?? [];
}

/** Removes the rounding error from a sum of shares, where it would matter. */
function exactShare(share: number): number {
  return [1, QUORUM].find((exact) => Math.abs(share - exact) < 1e-12) ?? share;
}

export function connectedStake(nodes: NodeStatus[]): Stake {
  return { connected: exactShare(shareOf(strongestSide(nodes), nodes)), quorum: QUORUM };
}

export function hasQuorum(stake: Stake): boolean {
  return stake.connected > stake.quorum;
}

function describeStake(stake: Stake): string {
  return `${formatPercent(stake.connected)} of the stake is connected, and a quorum needs more than ${formatPercent(stake.quorum)}`;
}

/** Gives a warning if this action on a node would cost the network its quorum. */
export function quorumLossWarning(
  { nodes }: { nodes: NodeStatus[] },
  name: string,
  action: string,
): string | undefined {
  if (action === 'start' || action === 'resume' || !hasQuorum(connectedStake(nodes))) return undefined;
  const after = connectedStake(
    validatorsOf({ nodes }).map((node) => (node.name === name ? { ...node, height: null } : node)),
  );
  return hasQuorum(after)
    ? undefined
    : `Without ${name}, ${describeStake(after)}: no blocks will come until it is back`;
}

function remedy(node: NodeStatus): string {
  if (node.hostDown) return `bring ${node.host} back; its nodes then start again and catch up`;
  if (node.state === 'paused') return `aleo-devnet node resume ${node.name}`;
  if (node.state === 'stopped' || node.state === 'failed') return `aleo-devnet node start ${node.name}`;
  return `while the network runs, see \`aleo-devnet logs ${node.name}\``;
}

function describeTrouble({ name, state, host, hostDown }: NodeStatus): string {
  if (hostDown) return `${name} is down with ${host}`;
  return state === 'running' ? `${name} is not answering${host ? ` on ${host}` : ''}` : `${name} is ${state}`;
}

function describeSides(nodes: NodeStatus[]): string[] {
  const groups = [...new Set(nodes.map((node) => node.group))];
  const sides = groups.map((group) =>
    nodes
      .filter((node) => node.group === group)
      .map((node) => node.name)
      .join(', '),
  );
  return groups.length > 1 ? [`the network is split (${sides.join(' | ')})`] : [];
}

interface Observations {
  nodes: NodeStatus[];
  /** The devnode has no stake, since it makes blocks only on request. */
  stake?: Stake;
  secondsSinceBlock: number;
  /** The network had no quorum at some time since its last block. */
  lostQuorum: boolean;
}

/** Explains why no blocks come, if none do. */
export function diagnose({ nodes, stake, secondsSinceBlock, lostQuorum }: Observations): Stall | undefined {
  const down = nodes.filter((node) => node.role !== 'client' && !takesPart(node));
  const split = describeSides(nodes);
  const absent = stake ? 1 - exactShare(shareOf(nodes, nodes)) : 0;
  const causes = [
    ...down.map(describeTrouble),
    ...split,
    ...(absent > 0 ? [`validators without a node hold ${formatPercent(absent)} of the stake`] : []),
  ];
  const names = down.map((node) => node.name);
  const stall = (message: string, suggestions: string[]): Stall => ({ message, suggestions, down: names });
  const remedies = [
    ...new Set(down.map(remedy)),
    ...split.map(() => 'aleo-devnet heal'),
    ...(absent > 0 ? ['aleo-devnet stake'] : []),
  ];

  if (!stake) return down.length > 0 ? stall(`No blocks: ${causes.join(', ')}.`, remedies) : undefined;
  const silence = `No block for ${formatDuration(secondsSinceBlock)}`;
  if (!hasQuorum(stake)) return stall(`${silence}: ${causes.join(', ')}. ${describeStake(stake)}.`, remedies);
  if (secondsSinceBlock > SILENCE_LIMIT_SECONDS) {
    return stall(`${silence}, though ${describeStake(stake)}.`, [
      ...remedies,
      "check the machine's load, and `aleo-devnet logs` while the network runs",
    ]);
  }
  return lostQuorum
    ? stall(`${silence}: a quorum is back, and the validators are finding each other.`, ['wait a few seconds'])
    : undefined;
}

export function furthest(nodes: NodeStatus[]): NodeStatus | undefined {
  const top = Math.max(...nodes.map((node) => node.height ?? -1));
  return nodes.find((node) => node.height === top);
}

/** Splits the nodes into groups, each well short of a quorum, unless one validator is a quorum alone. */
export function splitBelowQuorum(nodes: NodeStatus[]): NodeStatus[][] {
  const groups: NodeStatus[][] = [];
  for (const node of nodes) {
    const withRoom = groups.find((group) => shareOf([...group, node], nodes) < QUORUM - 0.05);
    if (withRoom) withRoom.push(node);
    else groups.push([node]);
  }
  return groups;
}
