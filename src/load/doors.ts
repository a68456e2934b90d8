import { setMaxListeners } from 'node:events';
import type { ChainClient } from '../chain/client.js';
import type { Session } from '../transactions/chain.js';

const REST_MS = 1000;

/** What a load needs to know of a network. Its status is one. */
export interface Outlook {
  endpoint: string;
  nodes: { name: string; endpoint: string; state: string; height: number | null; group?: number }[];
  stall?: { message: string };
}

/** A place to hand transactions in. */
export interface Door {
  endpoint: string;
  client: ChainClient;
  /** Ends the requests that wait at it. */
  closing: AbortController;
  answers: boolean;
  restsUntil: number;
}

/** The nodes that run, in turn. */
export class Doors {
  private open: Door[] = [];
  private turn = 0;

  constructor(private readonly clientAt: Session['clientAt']) {}

  update({ endpoint: gateway, nodes }: Outlook): void {
    const before = this.open;
    this.open = nodes
      .filter(({ state }) => state === 'running')
      .map((node) => {
        // A lone node may hold its transactions, and only the gateway keeps it from taking one twice.
        const endpoint = nodes.length === 1 ? gateway : node.endpoint;
        const door = before.find((each) => each.endpoint === endpoint) ?? this.doorAt(endpoint);
        return Object.assign(door, { answers: node.height !== null });
      });
    for (const door of before) if (!this.open.includes(door)) door.closing.abort();
  }

  /** Undefined while none can be asked. */
  next(avoided: ReadonlySet<string>): Door | undefined {
    const others = this.besides(avoided);
    const ready = (others.length > 0 ? others : this.usable).filter((door) => door.restsUntil <= performance.now());
    return ready.length > 0 ? ready[this.turn++ % ready.length] : undefined;
  }

  besides(endpoints: ReadonlySet<string>): Door[] {
    return this.usable.filter((door) => !endpoints.has(door.endpoint));
  }

  /** For a node that has just failed to answer, which the status takes a moment to show. */
  rest(door: Door): void {
    door.restsUntil = performance.now() + REST_MS;
  }

  close(): void {
    for (const door of this.open.splice(0)) door.closing.abort();
  }

  /** Nodes that are too busy to tell their height may still take transactions. */
  private get usable(): Door[] {
    const answering = this.open.filter((door) => door.answers);
    return answering.length > 0 ? answering : this.open;
  }

  private doorAt(endpoint: string): Door {
    const closing = new AbortController();
    setMaxListeners(0, closing.signal);
    const client = this.clientAt(endpoint, closing.signal);
    return { endpoint, client, closing, answers: false, restsUntil: 0 };
  }
}
