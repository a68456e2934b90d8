import { CREDITS } from '../aleo/bytecode/program.js';
import { compactValue, integerOf } from '../aleo/values/text.js';
import type { NetworkName } from '../config/options.js';
import { DevnetError } from '../errors.js';
import type { Block, CommitteeJson, ConfirmedTransaction, TransactionBody } from './blocks.js';
import type { Committee } from './committee.js';
import { send, sendWithRetries, shownUrl, type HttpAnswer, type HttpOptions } from './http.js';

export const MAX_BLOCKS_PER_REQUEST = 50;
const MINING_TIMEOUT_MS = 300_000;
const BROADCAST_TIMEOUT_MS = 60_000;
/** The gateway waits half a minute for a node, and then says why none answers. */
const DEFAULT_TIMEOUT_MS = 40_000;

/** The header names the chain that a request is for. The gateway answers with this status if it was replaced. */
export const CHAIN_HEADER = 'x-aleo-devnet-chain';
export const CHAIN_REPLACED_STATUS = 409;

/** The gateway answers with this status where a fork lacks state. Clients do not retry it, as they would a 502. */
export const FORK_FAILED_STATUS = 424;
/** Only the gateway of a fork serves these routes. */
export const FORK_ROUTES = { file: 'fork/file', fresh: 'fork/fresh' };

export function chainReplaced(): DevnetError {
  return new DevnetError(
    'CHAIN_REPLACED',
    'A revert or a restore replaced the chain while this was under way, and none of it is on the new chain',
    ['await each call before you revert or restore, or make this one again'],
  );
}

/** The transactions for which the devnode refused to make a block. */
export function abortedIdsIn(refusal: string): string[] {
  return /aborted the following transactions: (.*)/.exec(refusal)?.[1]?.match(/at1\w+/g) ?? [];
}

interface ClientOptions {
  signal?: AbortSignal;
  timeoutMs?: number;
  /** Waits and retries when the endpoint answers 429. */
  retriesRateLimits?: boolean;
  /** Gives the id of the chain that the requests are for, or throws if that chain has been replaced. */
  chainId?(): string;
}

type Lookup = { status: 'pending' } | { status: 'aborted' } | ConfirmedTransaction;

type BroadcastAnswer = { taken: true } | { taken: false; retry: boolean; reason: string };

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function reasonOf({ status, body }: HttpAnswer): string {
  const error = parseJson(body) as { message?: string; chain?: string[] } | undefined;
  if (typeof error?.message !== 'string') return body.trim().slice(0, 300) || `HTTP ${status}`;
  return [error.message, ...(error.chain ?? []).filter((cause) => !error.message?.includes(cause))].join(': ');
}

function assertNoForkFailure({ body }: HttpAnswer): void {
  const { code, message, chain } = Object(parseJson(body)) as { code?: string; message: string; chain: string[] };
  if (code === 'FORK_FAILED') throw new DevnetError(code, message, chain);
}

/** Builds a path in which every inserted value stays one segment. */
export function route(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw(parts, ...values.map((value) => encodeURIComponent(value)));
}

/** A node's REST API. */
export class ChainClient {
  constructor(
    /** The base URL ends in the network's name. */
    private readonly base: string,
    private readonly options: ClientOptions = {},
  ) {}

  /** Only under `/v2` do the nodes explain their errors. */
  static forNode(endpoint: string, network: NetworkName, options?: ClientOptions): ChainClient {
    return new ChainClient(`${endpoint}/v2/${network}`, options);
  }

  height(): Promise<number> {
    return this.get('block/height/latest');
  }

  consensusVersion(): Promise<number> {
    return this.get('consensus_version');
  }

  stateRoot(): Promise<string> {
    return this.get('stateRoot/latest');
  }

  block(height: number | 'latest'): Promise<Block> {
    return this.get(route`block/${height}`);
  }

  /** Gives undefined for a hash that no block has, and for text that is no hash. */
  async heightOfBlock(hash: string): Promise<number | undefined> {
    const answer = await this.send(route`height/${hash}`);
    return [400, 404].includes(answer.status) || answer.body.includes('Missing') ? undefined : this.unwrap(answer);
  }

  /** The range includes both ends. */
  async blocks(first: number, last: number): Promise<Block[]> {
    const blocks: Block[] = [];
    for (let start = first; start <= last; start += MAX_BLOCKS_PER_REQUEST) {
      const end = Math.min(start + MAX_BLOCKS_PER_REQUEST, last + 1);
      blocks.push(...(await this.get<Block[]>(route`blocks?start=${start}&end=${end}`)));
    }
    return blocks;
  }

  program(id: string, edition?: number): Promise<string | undefined> {
    return this.getUnlessMissing(edition === undefined ? route`program/${id}` : route`program/${id}/${edition}`);
  }

  edition(id: string): Promise<number | undefined> {
    return this.getUnlessMissing(route`program/${id}/latest_edition`);
  }

  /** An edition can be deployed more than once, and this gives its newest deployment. */
  async deployment(id: string, edition: number): Promise<TransactionBody['deployment']> {
    const found = await this.getUnlessMissing<string | null>(route`find/transactionID/deployment/${id}/${edition}`);
    return found ? (await this.get<TransactionBody>(route`transaction/${found}`)).deployment : undefined;
  }

  /** Gives the height of the block that brought an edition. The devnode may give that of a later amendment. */
  async deployedAt(id: string, edition: number): Promise<number | undefined> {
    const newest = route`find/transactionID/deployment/${id}/${edition}`;
    const found =
      (await this.getUnlessMissing<string | null>(`${newest}/original`)) ??
      (await this.getUnlessMissing<string | null>(newest));
    return found ? this.heightOf(found) : undefined;
  }

  async mapping(program: string, name: string, key: string): Promise<string | null> {
    const answer = await this.send(route`program/${program}/mapping/${name}/${key}`);
    // Some public APIs answer 404 for an absent key. Callers have already found the mapping in its program.
    if (answer.status === 404) return null;
    const value = this.unwrapCall<string | null>(answer, `"${key}" is not a valid key`);
    return value && compactValue(value);
  }

  /** The value at `program.aleo/mapping[key]`. */
  slot(name: string): Promise<string | null> {
    const [, program = '', mapping = '', key = ''] = /^(.+?)\/(\w+)\[(.*)\]$/.exec(name) ?? [];
    return this.mapping(program, mapping, key);
  }

  /** Gives undefined if the node does not let a whole mapping be read. */
  async mappingEntries(program: string, name: string): Promise<[key: string, value: string][] | undefined> {
    const answer = await this.send(route`program/${program}/mapping/${name}?all=true`);
    if ([401, 403, 404].includes(answer.status)) return undefined;
    return this.unwrap<[string, string][]>(answer).map(([key, value]) => [compactValue(key), compactValue(value)]);
  }

  /** The transaction that has an input or an output with this id. */
  async transactionWith(slotId: string): Promise<string | undefined> {
    const transition = await this.getUnlessMissing<string>(route`find/transitionID/${slotId}`);
    return transition && this.transactionOf(transition);
  }

  /** A block keeps only the fee of a transaction that it rejects, and keeps that under another id. */
  async transactionOf(transitionId: string): Promise<string | undefined> {
    return (await this.getUnlessMissing<string | null>(route`find/transactionID/${transitionId}`)) ?? undefined;
  }

  /** Gives the public balance, in microcredits. */
  async balance(address: string): Promise<number> {
    return Number(integerOf((await this.mapping(CREDITS, 'account', address)) ?? undefined)?.amount ?? 0);
  }

  async view(program: string, name: string, inputs: string[]): Promise<string[]> {
    const answer = await this.send(route`program/${program}/view/${name}`, { body: JSON.stringify(inputs) });
    if (answer.status === 404 || answer.status === 405)
      throw new DevnetError('UNSUPPORTED', `${shownUrl(this.base)} does not run views`, [
        'read the mappings with `aleo-devnet mapping`, or name a node that has the view route',
      ]);
    return this.unwrapCall<string[]>(answer, `${program}/${name} failed: ${reasonOf(answer)}`).map(compactValue);
  }

  async broadcast(transaction: string): Promise<BroadcastAnswer> {
    // Unless it is asked to check, snarkOS drops an invalid transaction in silence.
    const answer = await this.send('transaction/broadcast?check_transaction=true', {
      body: transaction,
      timeoutMs: BROADCAST_TIMEOUT_MS,
    });
    return answer.status < 300
      ? { taken: true }
      : { taken: false, retry: [429, 502, 503].includes(answer.status), reason: reasonOf(answer) };
  }

  async lookUp(transactionId: string): Promise<Lookup> {
    const answer = await this.send(route`transaction/confirmed/${transactionId}`);
    if (answer.status === 200) return this.unwrap(answer);
    return { status: answer.body.includes('was aborted') ? 'aborted' : 'pending' };
  }

  /** Gives a transaction that a block accepted or rejected, with that block's height. */
  async confirmed(transactionId: string): Promise<(ConfirmedTransaction & { height: number }) | undefined> {
    const found = await this.lookUp(transactionId);
    if (!('transaction' in found)) return undefined;
    const height = await this.heightOf(found.transaction.id);
    return height === undefined ? undefined : { ...found, height };
  }

  /** Gives the height of the block that lists a transaction, even as aborted. */
  async heightOf(transactionId: string): Promise<number | undefined> {
    const hash = await this.getUnlessMissing<string | null>(route`find/blockHash/${transactionId}`);
    return hash ? this.get(route`height/${hash}`) : undefined;
  }

  /** A block lists a rejected transaction under the id of its fee; this is the id that its sender knows. */
  async originalId(confirmedId: string): Promise<string> {
    return (await this.asSent(confirmedId))?.id ?? confirmedId;
  }

  /** Gives an accepted or rejected transaction as its sender made it, by either of its ids. */
  async asSent(transactionId: string): Promise<(TransactionBody & { id: string }) | undefined> {
    const answer = await this.send(route`transaction/unconfirmed/${transactionId}`);
    return answer.status === 200 ? this.unwrap(answer) : undefined;
  }

  async rejectionReason(transactionId: string): Promise<string | undefined> {
    const answer = await this.send(route`transaction/rejected/${transactionId}/reason`);
    if (answer.status !== 200) return undefined;
    const { type, program_id: program, resource, command } = this.unwrap<Record<string, string | undefined>>(answer);
    if (type === 'duplicate_program_id') return `${program} was deployed twice in one block`;
    const place = [program, resource].filter(Boolean).join('/') || 'the VM';
    return command ? `${place} failed at \`${command.replace(/;$/, '')}\`` : `${place} failed`;
  }

  /** Only the devnode makes blocks on request. */
  async mine(blocks: number): Promise<void> {
    this.unwrap(
      await this.send('block/create', { body: JSON.stringify({ num_blocks: blocks }), timeoutMs: MINING_TIMEOUT_MS }),
    );
  }

  /**
   * A node builds a hash table when its first block needs it, which holds that block up. Any view needs the same
   * table, even one that does not exist, so asking for one moves the work into a time of waiting.
   */
  async prepareForBlocks(): Promise<void> {
    await this.view(CREDITS, 'aleo_devnet_warm_up', []).catch(() => undefined);
  }

  /** Has a running fork write all that its file holds for the chain's programs, in one restart. */
  async loadForkFile(): Promise<void> {
    this.unwrap(await this.send(FORK_ROUTES.file, { body: '', timeoutMs: MINING_TIMEOUT_MS }));
  }

  /** Tells a fork of an account that was just made, of which its origin need not be asked. */
  async noteFreshAccount(address: string): Promise<void> {
    this.unwrap(await this.send(`${FORK_ROUTES.fresh}/${address}`, { body: '' }));
  }

  // Only snarkOS serves the routes below.

  async consensusHeights(): Promise<number[] | undefined> {
    return (await this.getUnlessMissing<{ consensus_heights?: number[] }>('version'))?.consensus_heights;
  }

  async isSynced(): Promise<boolean> {
    return (await this.get<{ is_synced: boolean }>('sync/status')).is_synced;
  }

  /** Gives the committee as the block at this height left it. */
  async committee(height: number | 'latest'): Promise<Committee> {
    const { members } = await this.get<CommitteeJson>(route`committee/${height}`);
    return new Map(
      Object.entries(members).map(([address, [stake, isOpen, commission]]) => [address, { stake, isOpen, commission }]),
    );
  }

  async roundOf(height: number): Promise<number> {
    return (await this.get<Block['header']>(route`block/${height}/header`)).metadata.round;
  }

  peerCount(kind: 'bft' | 'p2p'): Promise<number> {
    return this.get(route`connections/${kind}/count`);
  }

  /** True if a client is connected to validators, and none of them has told it its height. */
  async hearsNoValidator(): Promise<boolean> {
    const peers = await this.get<[address: string, kind: string][]>('connections/p2p/all/metrics');
    const heights = await this.get<Record<string, number>>('sync/peers');
    const validators = peers.filter(([, kind]) => kind === 'Validator');
    return validators.length > 0 && validators.every(([address]) => !(address in heights));
  }

  /** Gives each validator's participation in percent, by address. */
  participation(): Promise<Record<string, number>> {
    return this.get('validators/participation');
  }

  async memoryPool(): Promise<string[]> {
    return Object.keys(await this.get<object>('memoryPool/transactions'));
  }

  /** Gives the memory pool by id. A validator shows only the bytes of what it has from a peer, which is undefined here. */
  async pendingTransactions(): Promise<Map<string, TransactionBody | undefined>> {
    const pool = await this.get<Record<string, { data?: TransactionBody | string }>>('memoryPool/transactions');
    return new Map(Object.entries(pool).map(([id, { data }]) => [id, typeof data === 'object' ? data : undefined]));
  }

  /** The transaction in the memory pool that has an input or an output with this id. */
  async pendingWith(slotId: string): Promise<string | undefined> {
    const pool = [...(await this.pendingTransactions())];
    return pool.find(([, transaction = {}]) => JSON.stringify(transaction).includes(`"${slotId}"`))?.[0];
  }

  private async send(path: string, request: Partial<HttpOptions> = {}): Promise<HttpAnswer> {
    const { signal, retriesRateLimits, chainId, timeoutMs = DEFAULT_TIMEOUT_MS } = this.options;
    const headers = chainId && { [CHAIN_HEADER]: chainId() };
    const options = { signal, timeoutMs, headers, ...request };
    const answer = await (retriesRateLimits ? sendWithRetries : send)(`${this.base}/${path}`, options);
    if (chainId && answer.status === CHAIN_REPLACED_STATUS) throw chainReplaced();
    if (answer.status === FORK_FAILED_STATUS) assertNoForkFailure(answer);
    return answer;
  }

  private async get<T>(path: string): Promise<T> {
    return this.unwrap(await this.send(path));
  }

  /** The nodes answer 500 for a missing program. */
  private async getUnlessMissing<T>(path: string): Promise<T | undefined> {
    const answer = await this.send(path);
    const missing =
      answer.status === 404 || (answer.status >= 400 && /Missing|Failed to find|No program/.test(answer.body));
    return missing ? undefined : this.unwrap(answer);
  }

  private unwrapCall<T>(answer: HttpAnswer, problem: string): T {
    if (answer.status !== 400 && answer.status !== 422) return this.unwrap(answer);
    throw new DevnetError('INVALID_CALL', problem);
  }

  private unwrap<T>(answer: HttpAnswer): T {
    const value = answer.status < 300 ? parseJson(answer.body) : undefined;
    if (value !== undefined) return value as T;
    throw new DevnetError('REQUEST_FAILED', `${shownUrl(this.base)} answered ${answer.status}: ${reasonOf(answer)}`, [
      'check that this is an Aleo node; for a devnet that still runs, see `aleo-devnet logs`',
    ]);
  }
}
