import { setMaxListeners } from 'node:events';
import type { ChainClient } from '../chain/client.js';
import type { Session } from '../transactions/chain.js';

/** The part of a network's status that a load needs. */
export interface NetworkView {
  endpoint: string;
  nodes: { name: string; endpoint: string; state: string; height: number | null; group?: number }[];
  stall?: { message: string };
}

/** An endpoint that transactions are sent to. */
export interface Target {
  endpoint: string;
  client: ChainClient;
  /** Aborting this ends the requests that are open at the target. */
  closing: AbortController;
  answers: boolean;
  backoffUntil: number;
}

/** Offers the running nodes as targets, in turn. */
export class Targets {
  private open: Target[] = [];
  private turn = 0;

  constructor(private readonly clientAt: Session['clientAt']) {}

  update({ endpoint: gateway, nodes }: NetworkView): void {
    const before = this.open;
    this.open = nodes
      .filter(({ state }) => state === 'running')
      .map((node) => {
        // A lone node may hold its transactions, and only the gateway keeps it from taking one twice.
        const endpoint = nodes.length === 1 ? gateway : node.endpoint;
        const target = before.find((each) => each.endpoint === endpoint) ?? this.targetAt(endpoint);
        return Object.assign(target, { answers: node.height !== null });
      });
    for (const target of before) if (!this.open.includes(target)) target.closing.abort();
  }

  /** Gives undefined while no target can be asked. */
  next(avoided: ReadonlySet<string>): Target | undefined {
    const others = this.besides(avoided);
    const ready = (others.length > 0 ? others : this.usable).filter(
      (target) => target.backoffUntil <= performance.now(),
    );
    return ready.length > 0 ? ready[this.turn++ % ready.length] : undefined;
  }

  besides(endpoints: ReadonlySet<string>): Target[] {
    return this.usable.filter((target) => !endpoints.has(target.endpoint));
  }

  close(): void {
    for (const target of this.open.splice(0)) target.closing.abort();
  }

  /** Nodes that are too busy to tell their height may still take transactions. */
  private get usable(): Target[] {
    const answering = this.open.filter((target) => target.answers);
    return answering.length > 0 ? answering : this.open;
  }

  private targetAt(endpoint: string): Target {
    const closing = new AbortController();
    setMaxListeners(0, closing.signal);
    const client = this.clientAt(endpoint, closing.signal);
    return { endpoint, client, closing, answers: false, backoffUntil: 0 };
  }
}
