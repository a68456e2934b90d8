import { once } from 'node:events';
import { createServer, type IncomingMessage, type OutgoingHttpHeaders, type ServerResponse } from 'node:http';
import { addAbortSignal, pipeline, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { Builder } from '../builder/protocol.js';
import { CHAIN_HEADER, CHAIN_REPLACED_STATUS } from '../chain/client.js';
import { requestTimer } from '../diagnostics/debug.js';
import { hasCode, messageOf } from '../errors.js';
import type { NodeStatus } from '../health/status.js';
import { findLogEntry } from '../storage/log-reader.js';
import { logFault } from '../storage/supervisor-log.js';
import type { Fleet } from '../supervisor/fleet.js';
import type { Watch } from '../supervisor/watch.js';
import { sleep } from '../support/async.js';
import type { CurrentChain } from './current-chain.js';
import { cappedBody, forward, passedOn, Unanswered, type Exchange } from './forward.js';
import { holdTransaction, makeBlocks, transactionIn, type Answer } from './held-writes.js';
import { assertHostAllowed, corsHeaders } from './origins.js';
import { Refusal, Router } from './router.js';

const ATTEMPTS = 20;
/** Longer than any client keeps an idle connection, so that the client is the one to close it. */
const KEEP_ALIVE_MS = 65_000;
const GUARDED_ROUTE = /^program\/[^/]+\/mapping\/[^/]+$/;
const CONFIRMED_ROUTE = /^transaction\/confirmed\/(\w+)$/;
const BROADCAST = 'transaction/broadcast';
const WRITE_ROUTES = [BROADCAST, 'block/create'];
const POOL_TIMEOUT_MS = 30_000;

const timeRequest = requestTimer('gateway');

interface Request extends Exchange {
  /** Its path after the network's name. */
  route: string;
  /** The chain that it is meant for. Without one, any will do. */
  chainId?: string;
  /** The whole body of a request that can change the chain. */
  write?: Buffer;
}

/** The network's one endpoint. */
export class Gateway {
  private readonly router: Router;
  private readonly routePattern: RegExp;

  constructor(
    private readonly fleet: Fleet,
    private readonly watch: Watch,
    private readonly chain: CurrentChain,
    private readonly build: Builder,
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
    const finish = timeRequest(`${incoming.method} ${incoming.url?.split('?')[0]}`);
    outgoing.on('close', () => finish(outgoing.writableFinished ? outgoing.statusCode : 'left'));
    const left = new AbortController();
    outgoing.on('close', () => outgoing.writableFinished || left.abort());
    let cors: OutgoingHttpHeaders = {};
    const reply = (status: number, json: unknown): void =>
      void outgoing.writeHead(status, { ...cors, 'content-type': 'application/json' }).end(JSON.stringify(json));
    try {
      const { host, allowOrigins } = this.fleet.plan;
      assertHostAllowed(incoming, host, allowOrigins);
      cors = corsHeaders(incoming, allowOrigins);
      if (incoming.method === 'OPTIONS') return void outgoing.writeHead(204, cors).end();
      const request = await this.read(incoming, left.signal);
      const answer = await (request.write ? this.chain.write(() => this.answer(request)) : this.answer(request));
      if ('json' in answer) return reply(answer.status ?? 200, answer.json);
      const { upstream } = answer;
      outgoing.writeHead(upstream.statusCode ?? 502, { ...passedOn(upstream.headers), ...cors });
      pipeline(upstream, outgoing, () => undefined);
    } catch (error) {
      if (!(error instanceof Refusal) && !left.signal.aborted) logFault('The gateway failed', error);
      incoming.unpipe().resume();
      reply(error instanceof Refusal ? error.status : 500, { message: messageOf(error), chain: [] });
    }
  }

  private async read(incoming: IncomingMessage, signal: AbortSignal): Promise<Request> {
    const { method = 'GET', url: path = '/' } = incoming;
    const { [CHAIN_HEADER]: named, ...headers } = passedOn(incoming.headers);
    const route = this.routePattern.exec(path)?.[1] ?? '';
    const body = method === 'GET' || method === 'HEAD' ? undefined : cappedBody(incoming);
    const request = { method, path, route, headers, signal, chainId: named?.toString() };
    if (!body || !WRITE_ROUTES.includes(route)) return { ...request, body };
    // Other tools do not say which chain they mean, so theirs is the one at which their request arrived.
    const chainId = request.chainId ?? this.chain.id;
    return { ...request, chainId, write: await buffer(addAbortSignal(signal, body)) };
  }

  private assertCurrent({ chainId = this.chain.id }: Request): void {
    if (chainId === this.chain.id) return;
    throw new Refusal(CHAIN_REPLACED_STATUS, 'A revert or a restore has replaced the chain that this request was for');
  }

  private async answer(request: Request): Promise<Answer> {
    for (let attempt = 1; ; attempt++) {
      this.assertCurrent(request);
      const node = await this.router.choose(request.signal);
      try {
        return await this.answerFrom(node, request);
      } catch (error) {
        this.assertCurrent(request);
        if (request.signal.aborted || !(error instanceof Unanswered || hasCode(error, 'REQUEST_FAILED'))) throw error;
        this.watch.doubt(node);
        const problem = `${node.name} did not answer (${error.message})`;
        if (request.body?.readableDidRead || (error instanceof Unanswered && error.wasSent))
          throw new Refusal(502, `${problem}. It may have acted on the request, which was not sent again`);
        if (attempt === ATTEMPTS) throw new Refusal(502, problem);
        await sleep(attempt * 5);
      }
    }
  }

  private async answerFrom(node: NodeStatus, request: Request): Promise<Answer> {
    const { route, write, body } = request;
    if (write && this.fleet.holdsTransactions) return this.writeInTurn(node, request, write);
    const own = write || body ? undefined : await this.ownAnswer(node, route);
    if (own) return own;

    const token = GUARDED_ROUTE.test(route) && (await this.fleet.tokenOf(node.name));
    const headers = { ...request.headers, ...(token && { authorization: `Bearer ${token}` }) };
    const { recent } = this.chain;
    const upstream = await this.ask(node, { ...request, headers });
    const taken = write && upstream.statusCode === 200 && !this.fleet.engine.mines && transactionIn(write);
    if (taken) recent.add(taken.id);
    // An answer may show a block that we have not heard of, and the next node must have that too.
    if (this.fleet.nodes.length === 1 || route === BROADCAST || (await this.watch.vouchFor(node))) return { upstream };
    upstream.destroy();
    throw new Unanswered('it went down', (write ?? body) !== undefined);
  }

  /** What the node itself cannot tell. */
  private async ownAnswer(node: NodeStatus, route: string): Promise<Answer | undefined> {
    const { engine, folder, plan } = this.fleet;
    const { pool } = this.chain;
    const askedFor = CONFIRMED_ROUTE.exec(route)?.[1];
    if (askedFor && pool.aborted.has(askedFor))
      return { status: 500, json: { message: `Transaction '${askedFor}' was aborted`, chain: [] } };
    const client = this.watch.clientOf(node, POOL_TIMEOUT_MS);
    const json = await engine.answerFor?.(route, {
      ...plan.manifest,
      client,
      build: this.build,
      held: () => pool.read(client),
      logEntry: (transactionId) => findLogEntry(folder, [node.name], transactionId),
    });
    return json === undefined ? undefined : { json };
  }

  private writeInTurn(node: NodeStatus, request: Request, body: Buffer): Promise<Answer> {
    const { pool } = this.chain;
    const send = (): Promise<IncomingMessage> => this.ask(node, request);
    return pool.turns.run(async () => {
      this.assertCurrent(request);
      const { handle } = this.fleet.named(node.name);
      await pool.handTo(handle, this.watch.clientOf(node, POOL_TIMEOUT_MS));
      return request.route === BROADCAST ? holdTransaction(pool, handle, body, send) : makeBlocks(pool, send);
    });
  }

  private ask(node: NodeStatus, request: Request): Promise<IncomingMessage> {
    this.assertCurrent(request);
    request.signal.throwIfAborted();
    // A node finishes a write whether or not its sender stays, so we stay to see what became of it.
    const unstoppable = request.write && { body: Readable.from([request.write]), signal: new AbortController().signal };
    return forward(node.endpoint, { ...request, ...unstoppable }, () => this.router.hasLost(node.name));
  }
}
