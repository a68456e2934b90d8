import { furthest, strongestSide } from '../health/health.js';
import type { NodeStatus } from '../health/status.js';
import { poll } from '../support/async.js';

/** A node is back from a crash or a restore well within this. */
const PATIENCE_MS = 30_000;

/** What the router needs to know of a network. */
export interface Lookout {
  /** The nodes, with the heights that they last told. */
  known(): NodeStatus[];
  /** The highest block that has been shown to anyone. It falls only when the chain is replaced. */
  readonly shown: number;
  /** Asks the nodes again, unless that is under way. */
  refresh(): void;
  /** Nodes that are down are about to be started. */
  isOpening(): boolean;
}

/** An answer of the gateway's own, in place of a node's. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

function describe({ name, state, height }: NodeStatus): string {
  return state !== 'running'
    ? `${name} is ${state}`
    : height === null
      ? `${name} does not answer`
      : `${name} is at block ${height}`;
}

/** Chooses the node behind the endpoint: the furthest, on the side of a split that has most stake. */
export class Router {
  constructor(
    private readonly lookout: Lookout,
    private readonly patienceMs = PATIENCE_MS,
  ) {}

  /** Waits for a node that is on its way back, or catching up. */
  async choose(signal: AbortSignal): Promise<NodeStatus> {
    const { lookout } = this;
    const look = (): NodeStatus | 'none' | undefined => {
      const best = this.best();
      if (best) return best;
      lookout.refresh();
      const mayCome =
        lookout.isOpening() || lookout.known().some(({ state }) => ['running', 'restarting'].includes(state));
      return mayCome ? undefined : 'none';
    };
    const found = await poll(look, { intervalMs: 15, timeoutMs: this.patienceMs, signal });
    if (typeof found === 'object') return found;
    const nodes = lookout.known().map(describe).join(', ');
    throw new Refusal(
      503,
      `No node can answer from block ${lookout.shown} or later: ${nodes}. See \`aleo-devnet status\``,
    );
  }

  /** Whether to stop waiting for a node's answer. One that is merely slow is waited for, unless another can serve. */
  hasLost(name: string): boolean {
    this.lookout.refresh();
    const node = this.lookout.known().find((each) => each.name === name);
    return node?.state !== 'running' || (node.height === null && this.best() !== undefined);
  }

  private best(): NodeStatus | undefined {
    const { shown } = this.lookout;
    const node = furthest(strongestSide(this.lookout.known()));
    return (node?.height ?? -1) >= shown ? node : undefined;
  }
}
