import { furthest, strongestSide } from '../health/health.js';
import type { NodeStatus } from '../health/status.js';
import { poll } from '../support/async.js';
import type { NodeHealth } from './backend.js';

/** A node is back from a crash or a restore well within this. */
const WAIT_FOR_NODE_MS = 30_000;

/** The gateway answers with this error itself, in place of a node. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

function describe({ name, state, height }: NodeStatus): string {
  if (state !== 'running') return `${name} is ${state}`;
  return height === null ? `${name} does not answer` : `${name} is at block ${height}`;
}

/** Chooses the node behind the endpoint: the furthest, on the side of a split that has most stake. */
export class Router {
  constructor(
    private readonly health: NodeHealth,
    private readonly timeoutMs = WAIT_FOR_NODE_MS,
  ) {}

  /** Waits for a node that is on its way back, or catching up. */
  async choose(signal?: AbortSignal): Promise<NodeStatus> {
    const { health } = this;
    const check = (): NodeStatus | 'none' | undefined => {
      const best = this.best();
      if (best) return best;
      health.refresh();
      const mayCome =
        health.isStarting() || health.lastKnown().some(({ state }) => ['running', 'restarting'].includes(state));
      return mayCome ? undefined : 'none';
    };
    const found = await poll(check, { intervalMs: 15, timeoutMs: this.timeoutMs, signal });
    if (typeof found === 'object') return found;
    const nodes = health.lastKnown().map(describe).join(', ');
    const message = `No node can answer from block ${health.servedHeight} or later: ${nodes}. See \`aleo-devnet status\``;
    throw new Refusal(503, message);
  }

  /** Says whether to stop waiting for a node's answer. A slow node is waited for, unless another can serve. */
  hasLost(name: string): boolean {
    this.health.refresh();
    const node = this.health.lastKnown().find((each) => each.name === name);
    return node?.state !== 'running' || (node.height === null && this.best() !== undefined);
  }

  private best(): NodeStatus | undefined {
    const node = furthest(strongestSide(this.health.lastKnown()));
    return (node?.height ?? -1) >= this.health.servedHeight ? node : undefined;
  }
}
