import { CHAIN_REPLACED_STATUS, FORK_FAILED_STATUS, FORK_ROUTES } from '../chain/client.js';
import { isAddress } from '../config/accounts.js';
import { DevnetError } from '../errors.js';
import { logFault } from '../storage/supervisor-log.js';
import type { ForkGate } from './fork-gate.js';
import type { Answer } from './held-pool.js';
import { Refusal } from './router.js';

export const BROADCAST = 'transaction/broadcast';
export const CREATE_BLOCKS = 'block/create';
export const VIEW_ROUTE = /^program\/[^/]+\/view\/[^/]+$/;
const STATE_ROUTE = /^program\/[^/]+\/mapping\/[^/]+(\/[^/]+)?$/;

interface ForkRequest {
  method: string;
  path: string;
  route: string;
  /** The whole body of a write or a view. */
  whole?: Buffer;
}

export function concernsFork({ method, route }: ForkRequest): boolean {
  if (method === 'GET') return STATE_ROUTE.test(route);
  return method === 'POST' && ([BROADCAST, CREATE_BLOCKS].includes(route) || VIEW_ROUTE.test(route) || isOwn(route));
}

const isOwn = (route: string): boolean => route === FORK_ROUTES.file || route.startsWith(`${FORK_ROUTES.fresh}/`);

function segmentsOf(route: string): string[] {
  try {
    return route.split('/').map(decodeURIComponent);
  } catch {
    throw new Refusal(400, 'The path has a % that is no valid escape');
  }
}

async function dispatch(gate: ForkGate, request: ForkRequest, pass: () => Promise<Answer>): Promise<Answer> {
  const { path, route, whole = Buffer.of() } = request;
  if (route === BROADCAST) return gate.broadcast(whole, pass);
  if (route === CREATE_BLOCKS) return gate.makeBlocks(pass);
  if (route === FORK_ROUTES.file) return gate.loadFile().then(() => ({ json: null }));
  const segments = segmentsOf(route);
  if (isOwn(route)) {
    const address = segments.at(-1) ?? '';
    if (!isAddress(address)) throw new Refusal(400, 'That is no address');
    gate.addFresh(address);
    return { json: null };
  }
  const [, program = '', kind, name = '', key] = segments;
  if (kind === 'view') return gate.view(program, name, whole, pass);
  return key === undefined ? gate.list(program, name, pass) : gate.read(program, name, key, !path.includes('?'), pass);
}

/** Answers a request to a fork. `pass` hands it to a node. */
export async function answerOnFork(gate: ForkGate, request: ForkRequest, pass: () => Promise<Answer>): Promise<Answer> {
  try {
    return await dispatch(gate, request, pass);
  } catch (error) {
    if (!(error instanceof DevnetError)) throw error;
    const { code, message, suggestions } = error;
    if (code === 'CHAIN_REPLACED') throw new Refusal(CHAIN_REPLACED_STATUS, message);
    // It is one of our own nodes that did not answer, so the sender may try again.
    if (code === 'REQUEST_FAILED') throw new Refusal(502, message);
    // The timer of `--block-time` has nobody to tell.
    if (request.route === CREATE_BLOCKS) logFault('No block was made', error);
    return { status: FORK_FAILED_STATUS, json: { message, chain: suggestions, code: 'FORK_FAILED' } };
  }
}
