import { readFile } from 'node:fs/promises';
import * as z from 'zod';
import { toProgramId } from '../../../aleo/bytecode/program.js';
import { transitionsIn, type TransactionBody } from '../../../chain/blocks.js';
import { developmentAccounts, developmentSigner } from '../../../config/accounts.js';
import { DevnetError, ignoring } from '../../../errors.js';
import { packagePath } from '../../../support/files.js';
import { addressOf, type Session } from '../../../transactions/chain.js';
import { Refusal } from '../../router.js';
import { programsOn } from '../programs.js';
import type { Service, ServiceAnswer, ServiceContext, ServiceRequest } from '../service.js';
import { Activity } from './activity.js';
import { forPage } from './outcomes.js';
import { explained, type AnswerOf, type CallName, type PageSettings, type RequestOf } from './protocol.js';
import { recordsOf } from './records.js';
import { Sender } from './sending.js';

/** The largest legal program has 2,048 kB. */
const MAX_BODY_BYTES = 4 * 1024 * 1024;
const MAX_MESSAGE_BYTES = 64 * 1024;

const name = z.string().max(200);
const withAccount = z.object({ account: z.int().nonnegative() });
const byId = z.object({ id: name });
const byProgram = z.object({ program: name });
const REQUESTS: { [Name in CallName]: z.ZodType<RequestOf<Name>> } = {
  overview: z.object({}),
  execute: z.object({ program: name, functionName: name, inputs: z.array(z.unknown()), privateFee: z.boolean() }),
  deploy: z.object({ program: z.string(), hasFeeTerms: z.boolean() }),
  status: byId,
  records: byProgram,
  history: byProgram,
  decrypt: z.object({
    ciphertext: z.string(),
    place: z.object({ tpk: name, program: name, functionName: name, index: z.int().min(0).max(255) }).optional(),
  }),
  sign: z.object({ hex: z.hex().max(2 * MAX_MESSAGE_BYTES, `a message has ${MAX_MESSAGE_BYTES} bytes at most`) }),
  viewKeys: byId,
  execution: byId,
};

type Handlers = {
  [Name in CallName]: (session: Session, account: number, request: RequestOf<Name>) => Promise<AnswerOf<Name>>;
};

function createHandlers(): Handlers {
  const activity = new Activity();
  const sender = new Sender(activity);
  const transactionOf = async (session: Session, id: string): Promise<TransactionBody> => {
    const { transactionId } = await activity.outcomeOf(session, id);
    const transaction = transactionId && (await session.client.asSent(transactionId));
    if (transaction) return transaction;
    throw new Refusal(404, `No block has the transaction ${id}. See its status`);
  };
  return {
    execute: (...call) => sender.execute(...call),
    deploy: (...call) => sender.deploy(...call),
    status: (session, _, { id }) => activity.outcomeOf(session, id),
    sign: ({ build }, account, { hex }) =>
      build('signBytes', { privateKey: developmentSigner(account).privateKey, hex }),

    async overview(session, account) {
      const balance = await session.client.balance(await addressOf(session, developmentSigner(account)));
      return { balance, transactions: await activity.latest(session) };
    },
    async records(session, account, { program }) {
      const records = await recordsOf(session, developmentSigner(account), program);
      const [id, chain] = [toProgramId(program), programsOn(session)];
      if (records.length > 0 || (await chain.find(id))) return { records };
      const fixes = ['check its name, or put it there with `aleo-devnet deploy PATH`', ...chain.forkAdvice(id)];
      return { records, note: explained(`${id} is not on the chain, so it has no records`, fixes) };
    },
    async history(session, account, request) {
      const program = toProgramId(request.program);
      const sent = await activity.current(session, (each) => each.account === account && each.program === program);
      const landed = sent.filter(({ outcome }) => ['accepted', 'rejected'].includes(outcome.status)).reverse();
      const received = await recordsOf(session, developmentSigner(account), program);
      const ids = new Map(received.map(({ transactionId }) => [transactionId, transactionId]));
      for (const { id, outcome } of landed) ids.set(outcome.transactionId ?? id, id);
      return [...ids].map(([transactionId, id]) => ({ id, transactionId }));
    },
    async decrypt({ build }, account, request) {
      const { privateKey, label } = developmentSigner(account);
      const ciphertext = request.ciphertext.trim();
      const isRecord = ciphertext.startsWith('record1');
      if (!isRecord && !request.place)
        throw new Refusal(400, 'This is no record. A private value also needs its tpk, program, function and index');
      const text = await build('decryptAs', { privateKey, ciphertext, place: isRecord ? undefined : request.place });
      if (text !== null) return text;
      throw new Refusal(400, `This ciphertext is damaged, or is not for ${label}`);
    },
    async viewKeys(session, account, { id }) {
      const { privateKey, label } = developmentSigner(account);
      const transitions = transitionsIn(await transactionOf(session, id));
      const keys = await session.build('transitionViewKeys', { privateKey, transitions });
      if (keys.length > 0) return keys;
      throw new Refusal(400, `Only its signer has the view keys of ${id}, and that is not ${label}`);
    },
    async execution(session, _, { id }) {
      const { execution } = await transactionOf(session, id);
      if (execution) return JSON.stringify(execution);
      throw new Refusal(400, `${id} is a deployment, and has no execution`);
    },
  };
}

function checked<T>(schema: z.ZodType<T>, body: unknown): T {
  const { success, data, error } = schema.safeParse(body);
  if (success) return data;
  const problems = error.issues.map(({ path, message }) => `${path.join('.') || 'the body'}: ${message}`);
  throw new Refusal(400, `The wallet cannot read this request. ${problems.join('; ')}`);
}

/** The text names its own endpoint, since it may be run with no script tag to tell. */
async function pageScript(context: ServiceContext, { query, headers, signal }: ServiceRequest): Promise<ServiceAnswer> {
  const addresses = developmentAccounts().map(({ address }) => address);
  const given = query.get('account') ?? '0';
  if (!/^\d+$/.test(given) || Number(given) >= addresses.length)
    throw new Refusal(400, `?account= takes the index of a development account, from 0 to ${addresses.length - 1}`);
  const { facts } = await context.session(signal);
  const endpoint = headers.host ? `http://${headers.host}` : facts.endpoint;
  const settings: PageSettings = { endpoint, network: facts.network, account: Number(given), addresses };
  const script = await readFile(packagePath('dist/wallet-page.js'), 'utf8');
  return {
    headers: { 'content-type': 'text/javascript; charset=utf-8', 'cache-control': 'no-store' },
    text: `(function (PAGE_SETTINGS) {\n${script}})(${JSON.stringify(settings)});\n`,
  };
}

export function walletService(context: ServiceContext): Service {
  const handlers = createHandlers();
  const call = async <Name extends CallName>(route: Name, request: ServiceRequest): Promise<ServiceAnswer> => {
    const body = await request.json(MAX_BODY_BYTES);
    const { account } = checked(withAccount, body);
    const given = checked<RequestOf<Name>>(REQUESTS[route], body);
    developmentSigner(account);
    const answer = async (signal?: AbortSignal): Promise<ServiceAnswer> => ({
      json: await handlers[route](await context.session(signal), account, given),
    });
    // As with a real wallet, a transaction goes on although its page is closed.
    if (route === 'execute' || route === 'deploy') return answer();
    // A read that a revert has cut short is answered from the new chain.
    return (await answer(request.signal).catch(ignoring('CHAIN_REPLACED'))) ?? answer(request.signal);
  };
  return async (request) => {
    const route = request.path.slice('/wallet/'.length);
    try {
      if (request.method === 'GET' && request.path === '/wallet.js') return await pageScript(context, request);
      if (request.method === 'POST' && Object.hasOwn(REQUESTS, route)) return await call(route as CallName, request);
      throw new Refusal(404, `The wallet has no route ${request.method} ${request.path}. A page loads /wallet.js`);
    } catch (error) {
      throw error instanceof DevnetError ? forPage(error) : error;
    }
  };
}
