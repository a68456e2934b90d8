import { once } from 'node:events';
import { createServer, type IncomingMessage, type OutgoingHttpHeaders, type ServerResponse } from 'node:http';
import { basename, join } from 'node:path';
import { addAbortSignal, pipeline, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { Builder } from '../builder/protocol.js';
import { CHAIN_HEADER, CHAIN_REPLACED_STATUS } from '../chain/client.js';
import type { CallCounter } from '../costs/call-counter.js';
import { requestTimer } from '../diagnostics/debug.js';
import { hasCode, messageOf } from '../errors.js';
import type { ForkedPrograms, ForkStatus } from '../fork/forked.js';
import type { NodeStatus } from '../health/status.js';
import { findLogEntry } from '../storage/log-reader.js';
import { logFault } from '../storage/supervisor-log.js';
import { sleep } from '../support/async.js';
import { readByPrefix } from '../support/files.js';
import type { Backend } from './backend.js';
import type { ForkGate } from './fork-gate.js';
import { ForkNotes } from './fork-note.js';
import { answerOnFork, BROADCAST, concernsFork, CREATE_BLOCKS, VIEW_ROUTE } from './fork-routes.js';
import { cappedBody, forward, passedOn, Unanswered, type Exchange } from './forward.js';
import { transactionIn, type Answer } from './held-pool.js';
import { lacksRoute, MissingRoutes } from './missing-routes.js';
import { assertHostAllowed, corsHeaders, isLoopback } from './origins.js';
import { Refusal, Router } from './router.js';
import { nodeRouteOf } from './services/hosted/aliases.js';
import type { ServiceContext } from './services/service.js';
import { Services } from './services/services.js';

const ATTEMPTS = 20;
/** No client keeps an idle connection this long, so the client is the one to close it. */
const KEEP_ALIVE_MS = 65_000;
const GUARDED_ROUTE = /^program\/[^/]+\/mapping\/[^/]+$/;
const CONFIRMED_ROUTE = /^transaction\/confirmed\/(\w+)$/;
const WRITE_ROUTES = [BROADCAST, CREATE_BLOCKS];
const POOL_TIMEOUT_MS = 30_000;

const timeRequest = requestTimer('gateway');

interface Request extends Exchange {
  /** The route is the path after the network's name. */
  route: string;
  /** The request is meant for this chain. Without an id, any will do. */
  chainId?: string;
  /** A request that can change the chain has its whole body here, in place of `body`. */
  write?: Buffer;
}

/** Serves the network's one endpoint, and passes each request to a healthy node. */
export class Gateway {
  private readonly router: Router;
  private readonly forkNotes: ForkNotes;
  private readonly services: Services;
  private readonly missing: MissingRoutes;
  private gate?: Promise<ForkGate>;
  private readonly routePattern: RegExp;

  constructor(
    private readonly backend: Backend,
    private readonly build: Builder,
    /** Gives the counter, if this network's calls are being counted. */
    private readonly counter: () => CallCounter | undefined,
    forServices: ServiceContext,
  ) {
    const { plan, folder } = backend;
    const isLocal = isLoopback(plan.host);
    this.services = new Services(forServices, plan.services ?? isLocal);
    // Other machines are not told this one's paths.
    const log = isLocal ? folder.supervisorLog : `the network's ${basename(folder.supervisorLog)}`;
    this.missing = new MissingRoutes(plan.manifest.network, log);
    this.router = new Router(backend.health);
    this.forkNotes = new ForkNotes(backend);
    this.routePattern = new RegExp(`^(?:/v[12])?/${plan.manifest.network}/([^?]*)`);
  }

  async listen(port: number): Promise<void> {
    const server = createServer((incoming, outgoing) => void this.serve(incoming, outgoing));
    server.keepAliveTimeout = KEEP_ALIVE_MS;
    await once(server.listen({ port, host: this.backend.plan.host, backlog: 4096 }), 'listening');
  }

  async addForked(programs: ForkedPrograms): Promise<void> {
    await (await this.forkGate()).addPrograms(programs);
  }

  forkStatus(): ForkStatus | undefined {
    const { note } = this.forkNotes;
    return note && { origin: note.origin, file: this.backend.plan.manifest.fork?.file, programs: note.programs };
  }

  /** Only a fork loads the interpreter. */
  private forkGate(): Promise<ForkGate> {
    const { backend, forkNotes, router, build } = this;
    return (this.gate ??= import('./fork-gate.js').then(
      ({ ForkGate }) => new ForkGate(backend, forkNotes, router, build),
    ));
  }

  private async pass(request: Request): Promise<Answer> {
    const toNode = (): Promise<Answer> =>
      request.write ? this.backend.chain.write(() => this.answer(request)) : this.answer(request);
    if (!concernsFork(request) || !this.forkNotes.note) return toNode();
    // The gate prepares one chain. After a revert, a node would answer without the origin's state.
    request.chainId ??= this.backend.chain.id;
    this.assertCurrent(request);
    const view =
      request.body && VIEW_ROUTE.test(request.route) && (await buffer(addAbortSignal(request.signal, request.body)));
    if (view) request.body = Readable.from([view]);
    return answerOnFork(await this.forkGate(), { ...request, whole: view || request.write }, toNode);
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
      const { plan } = this.backend;
      assertHostAllowed(incoming, plan.host, plan.allowOrigins);
      cors = corsHeaders(incoming, plan.allowOrigins);
      if (incoming.method === 'OPTIONS') return void outgoing.writeHead(204, cors).end();
      const route = this.routePattern.exec(incoming.url ?? '')?.[1] ?? '';
      const served = await this.services.answer(incoming, route, left.signal);
      if (served) {
        incoming.unpipe().resume();
        const body = 'json' in served ? JSON.stringify(served.json) : served.text;
        const headers = { ...cors, 'content-type': 'application/json', ...served.headers };
        return void outgoing.writeHead(served.status ?? 200, headers).end(body);
      }
      const request = await this.read(incoming, route, left.signal);
      const answer = await this.pass(request);
      if ('json' in answer) return reply(answer.status ?? 200, answer.json);
      const { upstream } = answer;
      if (lacksRoute(upstream, request.route)) {
        upstream.resume();
        // Our own commands name their chain, and try routes that only some engines have.
        if (!request.chainId) this.missing.note(request.method, request.path);
        return reply(404, this.missing.explain(request.method, request.path, route));
      }
      outgoing.writeHead(upstream.statusCode ?? 502, { ...passedOn(upstream.headers), ...cors });
      pipeline(upstream, outgoing, () => undefined);
    } catch (error) {
      if (!(error instanceof Refusal) && !left.signal.aborted) logFault('The gateway failed', error);
      incoming.unpipe().resume();
      reply(error instanceof Refusal ? error.status : 500, { message: messageOf(error), chain: [] });
    }
  }

  private async read(incoming: IncomingMessage, asked: string, signal: AbortSignal): Promise<Request> {
    const { method = 'GET', url = '/' } = incoming;
    const route = nodeRouteOf(asked);
    const path = route === asked ? url : url.replace(asked, () => route);
    const { [CHAIN_HEADER]: named, ...headers } = passedOn(incoming.headers);
    const body = method === 'GET' || method === 'HEAD' ? undefined : cappedBody(incoming);
    const request = { method, path, route, headers, signal, chainId: named?.toString() };
    if (!body || !WRITE_ROUTES.includes(route)) return { ...request, body };
    // Other tools do not say which chain they mean, so theirs is the one at which their request arrived.
    const chainId = request.chainId ?? this.backend.chain.id;
    return { ...request, chainId, write: await buffer(addAbortSignal(signal, body)) };
  }

  private assertCurrent({ chainId = this.backend.chain.id }: Request): void {
    if (chainId === this.backend.chain.id) return;
    throw new Refusal(CHAIN_REPLACED_STATUS, 'A revert or a restore has replaced the chain that this request was for');
  }

  private async answer(request: Request): Promise<Answer> {
    for (let attempt = 1; ; attempt++) {
      this.assertCurrent(request);
      const node = await this.router.choose(request.signal);
      try {
        return await this.answerAndCount(node, request);
      } catch (error) {
        this.assertCurrent(request);
        if (request.signal.aborted || !(error instanceof Unanswered || hasCode(error, 'REQUEST_FAILED'))) throw error;
        this.backend.health.markSilent(node);
        const problem = `${node.name} did not answer (${error.message})`;
        if (request.body?.readableDidRead || (error instanceof Unanswered && error.wasSent))
          throw new Refusal(502, `${problem}. It may have acted on the request, which was not sent again`);
        if (attempt === ATTEMPTS) throw new Refusal(502, problem);
        await sleep(attempt * 5);
      }
    }
  }

  /** A call is counted before its sender hears of it, so that a run which has ended has all of its calls in the log. */
  private async answerAndCount(node: NodeStatus, request: Request): Promise<Answer> {
    const counter = request.route === BROADCAST ? this.counter() : undefined;
    const transaction = counter && request.write && transactionIn(request.write);
    if (!transaction) return this.answerFrom(node, request);
    const call = await counter.price(transaction, this.backend.health.clientOf(node, POOL_TIMEOUT_MS));
    const answer = await this.answerFrom(node, request);
    if (call && 'upstream' in answer && (answer.upstream.statusCode ?? 500) < 300) counter.count(call);
    return answer;
  }

  private async answerFrom(node: NodeStatus, request: Request): Promise<Answer> {
    const { engine, blocks, nodes, health, chain } = this.backend;
    const { route, write, body } = request;
    if (write && blocks.holdsTransactions) return this.writeToPool(node, request, write);
    const own = write || body ? undefined : await this.ownAnswer(node, route);
    if (own) return own;

    const token = GUARDED_ROUTE.test(route) && (await this.tokenOf(node.name));
    const headers = { ...request.headers, ...(token && { authorization: `Bearer ${token}` }) };
    const { recent } = chain;
    const upstream = await this.ask(node, { ...request, headers });
    const taken = write && upstream.statusCode === 200 && !engine.mines && transactionIn(write);
    if (taken) recent.add(taken.id);
    // An answer may show a block that we have not heard of, and the next node must have that too.
    if (nodes.list.length === 1 || route === BROADCAST || (await health.confirmHeight(node))) return { upstream };
    upstream.destroy();
    throw new Unanswered('it went down', (write ?? body) !== undefined);
  }

  /** Reads the token that a node wants for the routes that it guards. */
  private async tokenOf(name: string): Promise<string | undefined> {
    const { engine, nodes, folder } = this.backend;
    if (!engine.tokenFile) return undefined;
    const { handle } = nodes.named(name);
    return handle?.readLine?.(engine.tokenFile) ?? readByPrefix(join(folder.chainOf(name), engine.tokenFile));
  }

  /** Answers in the node's place, where the node itself cannot. */
  private async ownAnswer(node: NodeStatus, route: string): Promise<Answer | undefined> {
    const { engine, folder, plan, health, chain } = this.backend;
    const { pool } = chain;
    const askedFor = CONFIRMED_ROUTE.exec(route)?.[1];
    if (askedFor && pool.aborted.has(askedFor))
      return { status: 500, json: { message: `Transaction '${askedFor}' was aborted`, chain: [] } };
    const client = health.clientOf(node, POOL_TIMEOUT_MS);
    const json = await engine.answerFor?.(route, {
      ...plan.manifest,
      client,
      build: this.build,
      held: () => pool.read(client),
      logEntry: (transactionId) => findLogEntry(folder, [node.name], transactionId),
    });
    return json === undefined ? undefined : { json };
  }

  private writeToPool(node: NodeStatus, request: Request, body: Buffer): Promise<Answer> {
    const { nodes, health, chain } = this.backend;
    const { pool } = chain;
    const send = (): Promise<IncomingMessage> => this.ask(node, request);
    return pool.queue.run(async () => {
      this.assertCurrent(request);
      const { handle } = nodes.named(node.name);
      await pool.resendTo(handle, health.clientOf(node, POOL_TIMEOUT_MS));
      return request.route === BROADCAST ? pool.hold(handle, body, send) : pool.makeBlocks(send);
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
