import { poll } from '../support/async.js';
import { strongestSide, type Stakes } from './health.js';
import type { NetworkStatus, NodeStatus } from './status.js';

/** Nodes commit a block within moments of each other, so one behind is still in step. */
const IN_STEP_BLOCKS = 1;
/** Within a block or two, a node that is behind either catches up or loses the endpoint. */
const NEWEST_BLOCK_WAIT_MS = 15_000;

export function furthest(nodes: NodeStatus[]): NodeStatus | undefined {
  const top = Math.max(...nodes.map((node) => node.height ?? -1));
  return nodes.find((node) => node.height === top);
}

/** The node behind the network's endpoint: the first that is in step, on the side of a split that has most stake. */
export function servingNode(nodes: NodeStatus[], stakes?: Stakes): NodeStatus | undefined {
  const side = strongestSide(nodes, stakes);
  const top = furthest(side)?.height ?? 0;
  return side.find((node) => node.height !== null && node.height >= top - IN_STEP_BLOCKS);
}

/** The height at the network's endpoint; null while that does not answer. */
export function servedHeight({ nodes, endpoint }: NetworkStatus): number | null {
  return nodes.find((node) => node.endpoint === endpoint)?.height ?? null;
}

/**
 * The status, once its endpoint has the newest block: a node that is merely in step may lack a transaction which the
 * call before saw confirmed on another. Waiting keeps calls on the node that users' own tools talk to.
 */
export async function withNewestBlock(
  first: NetworkStatus,
  refresh: () => Promise<NetworkStatus>,
  signal?: AbortSignal,
): Promise<NetworkStatus> {
  const hasNewest = (status: NetworkStatus): boolean => (servedHeight(status) ?? -1) >= (first.height ?? -1);
  const isSettled = (status: NetworkStatus): boolean => hasNewest(status) || status.state !== 'ready';

  let status = first;
  if (!isSettled(status)) {
    await poll(async () => isSettled((status = await refresh())), {
      intervalMs: 50,
      timeoutMs: NEWEST_BLOCK_WAIT_MS,
      signal,
    });
  }
  if (hasNewest(status)) return status;
  return { ...status, endpoint: (furthest(strongestSide(status.nodes)) ?? status).endpoint };
}
