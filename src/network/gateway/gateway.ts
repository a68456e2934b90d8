import { once } from 'node:events';
import { createServer, type IncomingMessage, type OutgoingHttpHeaders, type ServerResponse } from 'node:http';
import { pipeline, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { hasCode, messageOf } from '../../errors.js';
import { sleep } from '../../support/async.js';
import { findLogEntry } from '../log-reader.js';
import type { NodeStatus } from '../status.js';
import type { Fleet } from '../supervisor/fleet.js';
import type { Watch } from '../supervisor/watch.js';
import { cappedBody, forward, passedOn, Unanswered, type Exchange } from './forward.js';
import { HeldPool } from './held-pool.js';
import { corsHeaders } from './origins.js';
import { Refusal, Router } from './router.js';

const ATTEMPTS = 20;
/** Longer than any client keeps an idle connection, so that the client is the one to close it. */
const KEEP_ALIVE_MS = 65_000;
const GUARDED_ROUTE = /^program\/[^/]+\/mapping\/[^/]+$/;

type Answer = { json: unknown } | { upstream: IncomingMessage };

function idIn(body: Buffer): [id: string, transaction: unknown] | undefined {
  try {
    const transaction = JSON.parse(body.toString()) as { id?: unknown };
    return typeof transaction.id === 'string' ? [transaction.id, transaction] : undefined;
  } catch {
    return undefined;
  }
}

/** The network's one endpoint. */
export class Gateway {
  private readonly router: Router;
  private readonly routePattern: RegExp;
  private readonly pool = new HeldPool();

  constructor(
    private readonly fleet: Fleet,
    private readonly watch: Watch,
  ) {
    this.router = new Router(watch);
    this.routePattern = new RegExp(`^(?:/v[12])?/${fleet.plan.manifest.network}/([^?]*)`);
  }

  async listen(port: number): Promise<void> {
    const server = createServer((incoming, outgoing) => void this.serve(incoming, outgoing));
    server.keepAliveTimeout = KEEP_ALIVE_MS;
    await once(server.listen({ port, host: this.fleet.plan.host, backlog: 4096 }), 'listening');
  }

  private async serve(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const { method = 'GET', url: path = '/' } = incoming;
    const left = new AbortController();
    outgoing.on('close', () => outgoing.writableFinished || left.abort());
    let cors: OutgoingHttpHeaders = {};
    const reply = (status: number, json: unknown): void =>
      void outgoing.writeHead(status, { ...cors, 'content-type': 'application/json' }).end(JSON.stringify(json));
    try {
      cors = corsHeaders(incoming, this.fleet.plan.allowOrigins);
      if (method === 'OPTIONS') return void outgoing.writeHead(204, cors).end();
      const body = method === 'GET' || method === 'HEAD' ? undefined : cappedBody(incoming);
      const answer = await this.answer({
        method,
        path,
        headers: passedOn(incoming.headers),
        body,
        signal: left.signal,
      });
      if ('json' in answer) return reply(200, answer.json);
      const { upstream } = answer;
      outgoing.writeHead(upstream.statusCode ?? 502, { ...passedOn(upstream.headers), ...cors });
      pipeline(upstream, outgoing, () => undefined);
    } catch (error) {
      incoming.unpipe().resume();
      reply(error instanceof Refusal ? error.status : 500, { message: messageOf(error), chain: [] });
    }
  }

  private async answer(exchange: Exchange): Promise<Answer> {
    for (let attempt = 1; ; attempt++) {
      const node = await this.router.choose(exchange.signal);
      try {
        return await this.answerFrom(node, exchange);
      } catch (error) {
        if (exchange.signal.aborted || !(error instanceof Unanswered || hasCode(error, 'REQUEST_FAILED'))) throw error;
        this.watch.doubt(node);
        const problem = `${node.name} did not answer (${error.message})`;
        if (exchange.body?.readableDidRead || (error instanceof Unanswered && error.wasSent))
          throw new Refusal(502, `${problem}. It may have acted on the request, which was not sent again`);
        if (attempt === ATTEMPTS) throw new Refusal(502, problem);
        await sleep(attempt * 5);
      }
    }
  }

  private async answerFrom(node: NodeStatus, exchange: Exchange): Promise<Answer> {
    const { engine, folder, plan } = this.fleet;
    const route = this.routePattern.exec(exchange.path)?.[1] ?? '';
    if (exchange.body && route === 'transaction/broadcast' && this.fleet.holdsTransactions)
      return this.hold(node, exchange);
    const json = exchange.body
      ? undefined
      : await engine.answerFor?.(route, {
          ...plan.manifest,
          client: this.watch.clientOf(node),
          held: () => this.heldBy(node),
          logEntry: (transactionId) => findLogEntry(folder, [node.name], transactionId),
        });
    if (json !== undefined) return { json };

    const token = GUARDED_ROUTE.test(route) && (await this.fleet.tokenOf(node.name));
    const headers = { ...exchange.headers, ...(token && { authorization: `Bearer ${token}` }) };
    const upstream = await this.ask(node, { ...exchange, headers });
    // An answer may show a block that we have not heard of, and the next node must have that too.
    if (this.fleet.nodes.length === 1 || route === 'transaction/broadcast' || (await this.watch.vouchFor(node)))
      return { upstream };
    upstream.destroy();
    throw new Unanswered('it went down', exchange.body !== undefined);
  }

  private ask(node: NodeStatus, exchange: Exchange): Promise<IncomingMessage> {
    return forward(node.endpoint, exchange, () => this.router.hasLost(node.name));
  }

  private heldBy(node: NodeStatus): Promise<Map<string, unknown>> {
    return this.pool.read(this.watch.clientOf(node), this.fleet.named(node.name).handle);
  }

  /** A node that holds transactions would put one that it gets twice into its block twice. */
  private async hold(node: NodeStatus, exchange: Exchange): Promise<Answer> {
    const held = await this.heldBy(node);
    const body = await buffer(exchange.body ?? Readable.from([]));
    const [id, transaction] = idIn(body) ?? [];
    if (id !== undefined && held.has(id)) return { json: id };
    if (id !== undefined) held.set(id, transaction);
    let upstream: IncomingMessage | undefined;
    try {
      upstream = await this.ask(node, { ...exchange, body: Readable.from([body]) });
      return { upstream };
    } finally {
      if (id !== undefined && upstream?.statusCode !== 200) held.delete(id);
    }
  }
}
