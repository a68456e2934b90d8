import { Agent, request, type IncomingHttpHeaders, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import { Transform, type Readable } from 'node:stream';
import { messageOf, systemCode } from '../errors.js';
import { Refusal } from './router.js';

/** No engine takes a body this large. */
const BODY_CAP_BYTES = 8 * 2 ** 20;
const CHECK_EVERY_MS = 500;
/** These headers are about one connection, as are any that `Connection` names. */
const HOP_BY_HOP = /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade)$/;
/** The gateway deals with these headers itself. */
const OUR_OWN = /^(host|origin|expect|vary|access-control-.*)$/;

const agent = new Agent({ keepAlive: true, timeout: 5000 });

export interface Exchange {
  method: string;
  path: string;
  headers: OutgoingHttpHeaders;
  /** It is read only once a node has taken the connection, so until then another node can be tried. */
  body?: Readable;
  signal: AbortSignal;
}

/** The node gave no answer. `wasSent` says whether it may have acted on the request all the same. */
export class Unanswered extends Error {
  constructor(
    cause: unknown,
    readonly wasSent: boolean,
  ) {
    super(systemCode(cause) ?? messageOf(cause));
  }
}

export function passedOn(headers: IncomingHttpHeaders): OutgoingHttpHeaders {
  const named = (headers.connection ?? '').split(',').map((name) => name.trim().toLowerCase());
  const isDropped = (name: string): boolean => HOP_BY_HOP.test(name) || OUR_OWN.test(name) || named.includes(name);
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !isDropped(name)));
}

export function cappedBody(incoming: IncomingMessage, maxBytes = BODY_CAP_BYTES): Readable {
  const tooLarge = new Refusal(413, `A request's body may have ${maxBytes} bytes at most`);
  if (Number(incoming.headers['content-length']) > maxBytes) throw tooLarge;
  let bytes = 0;
  const counted = new Transform({
    transform: (chunk: Buffer, _encoding, done) => done((bytes += chunk.length) > maxBytes ? tooLarge : null, chunk),
  });
  // Whoever reads the body hears of its errors.
  return incoming.pipe(counted.on('error', () => undefined));
}

/** Gives a node's answer as soon as its headers have come. */
export function forward(endpoint: string, exchange: Exchange, isLost: () => boolean): Promise<IncomingMessage> {
  const { method, path, body, signal } = exchange;
  const headers = { ...exchange.headers };
  // A GET's body is not passed on, and the node would take the next request for it.
  if (!body) delete headers['content-length'];
  let timer: NodeJS.Timeout;
  return new Promise<IncomingMessage>((resolve, reject) => {
    let wasSent = false;
    // On a kept connection that the node has just closed, it would not be known whether a body had arrived.
    const outgoing = request(endpoint, { method, path, headers, signal, agent: body ? false : agent }, resolve);
    outgoing.on('error', (error) => reject(error instanceof Refusal ? error : new Unanswered(error, wasSent)));
    timer = setInterval(() => isLost() && outgoing.destroy(new Error('it stopped answering')), CHECK_EVERY_MS);
    if (!body) return void outgoing.end();
    outgoing.once('socket', (socket) =>
      socket.once('connect', () => {
        wasSent = true;
        body.on('error', (error) => outgoing.destroy(error)).pipe(outgoing);
      }),
    );
  }).finally(() => clearInterval(timer));
}
