import { formatDuration, formatPercent } from '../support/words.js';
import { validatorsOf, type NodeStatus, type Stake, type Stall } from './status.js';

const QUORUM = 2 / 3;
/** With a quorum, blocks come every 2 to 10 s, and later on a busy machine. */
const SILENCE_LIMIT_SECONDS = 45;

/** A validator's stake, by name. Without it, all count the same, as they do at genesis. */
export type Stakes = ReadonlyMap<string, number>;

function takesPart(node: NodeStatus): boolean {
  return node.state === 'running' && node.height !== null;
}

function stakeOf(nodes: NodeStatus[], stakes?: Stakes): number {
  return validatorsOf({ nodes }).reduce((total, node) => total + (stakes ? (stakes.get(node.name) ?? 0) : 1), 0);
}

/** The nodes that take part and can reach each other; of a split network, the first side with the most stake. */
export function strongestSide(nodes: NodeStatus[], stakes?: Stakes): NodeStatus[] {
  const present = nodes.filter(takesPart);
  const sides = present.map(({ group }) => present.filter((node) => node.group === group));
  return sides.sort((one, other) => stakeOf(other, stakes) - stakeOf(one, stakes))[0] ?? [];
}

export function connectedStake(nodes: NodeStatus[], stakes?: Stakes): Stake {
  return { connected: stakeOf(strongestSide(nodes, stakes), stakes) / (stakeOf(nodes, stakes) || 1), quorum: QUORUM };
}

export function hasQuorum(stake: Stake): boolean {
  return stake.connected > stake.quorum;
}

function describeStake(stake: Stake): string {
  return `${formatPercent(stake.connected)} of the stake is connected, and a quorum needs more than ${formatPercent(stake.quorum)}`;
}

/** What to say before doing something to a node that stops the chain. */
export function quorumLossWarning(
  { nodes }: { nodes: NodeStatus[] },
  name: string,
  action: string,
): string | undefined {
  if (action === 'start' || action === 'resume' || !hasQuorum(connectedStake(nodes))) return undefined;
  const after = connectedStake(
    nodes
      .filter((node) => node.role === 'validator')
      .map((node) => (node.name === name ? { ...node, height: null } : node)),
  );
  return hasQuorum(after)
    ? undefined
    : `Without ${name}, ${describeStake(after)}: no blocks will come until it is back`;
}

function remedy(node: NodeStatus): string {
  if (node.state === 'paused') return `aleo-devnet node resume ${node.name}`;
  if (node.state === 'stopped' || node.state === 'failed') return `aleo-devnet node start ${node.name}`;
  return `aleo-devnet logs ${node.name}`;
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

export interface Vitals {
  nodes: NodeStatus[];
  /** Undefined on the devnode, which makes blocks only on request. */
  stake?: Stake;
  secondsSinceBlock: number;
  /** It had no quorum at some time since its last block. */
  lostQuorum: boolean;
}

/** Why no blocks come, if none do. */
export function diagnose({ nodes, stake, secondsSinceBlock, lostQuorum }: Vitals): Stall | undefined {
  const down = nodes.filter((node) => node.role !== 'client' && !takesPart(node));
  const split = describeSides(nodes);
  const causes = [
    ...down.map((node) => `${node.name} is ${node.state === 'running' ? 'not answering' : node.state}`),
    ...split,
  ];
  const stall = (message: string, suggestions: string[]): Stall => ({
    message,
    suggestions,
    down: down.map((node) => node.name),
  });
  const remedies = [...down.map(remedy), ...split.map(() => 'aleo-devnet heal')];

  if (!stake) return down.length > 0 ? stall(`No blocks: ${causes.join(', ')}.`, remedies) : undefined;
  const silence = `No block for ${formatDuration(secondsSinceBlock)}`;
  if (!hasQuorum(stake)) return stall(`${silence}: ${causes.join(', ')}. ${describeStake(stake)}.`, remedies);
  if (secondsSinceBlock > SILENCE_LIMIT_SECONDS) {
    return stall(`${silence}, though ${describeStake(stake)}.`, [
      ...remedies,
      "check the machine's load, and `aleo-devnet logs`",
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
