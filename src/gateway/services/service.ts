import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http';
import type { Session } from '../../transactions/chain.js';

export interface ServiceRequest {
  method: string;
  /** The path has no query. */
  path: string;
  /** The route is the path after the network's name, or empty if the path has none. */
  route: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  /** It aborts when the sender leaves. */
  signal: AbortSignal;
  /** Reads the body. It refuses one that is no JSON, or has more bytes than this. */
  json(maxBytes: number): Promise<unknown>;
}

export type ServiceAnswer = { status?: number; headers?: OutgoingHttpHeaders } & ({ json: unknown } | { text: string });

/** Answers routes that no node has. It throws `Refusal` or `DevnetError` for an answer with an error's status. */
export type Service = (request: ServiceRequest) => Promise<ServiceAnswer>;

export interface ServiceContext {
  /** Waits until the network is ready. The session has the development accounts only, and belongs to the present chain. */
  session(signal?: AbortSignal): Promise<Session>;
}

/** A service's routes are known at once, and its code is loaded at its first use. */
export interface ServiceRoutes {
  name: string;
  /** It signs, or holds keys, and so is off where others can reach the gateway. */
  isGuarded: boolean;
  serves(request: Pick<ServiceRequest, 'method' | 'path' | 'route'>): boolean;
  load(context: ServiceContext): Promise<Service>;
}
