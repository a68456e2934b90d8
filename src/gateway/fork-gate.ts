import * as z from 'zod';
import { slotName } from '../aleo/interpreter/environment.js';
import { printAsNode } from '../aleo/values/node-text.js';
import { asNodeReads, withAddresses } from '../aleo/values/spelling.js';
import type { Builder } from '../builder/protocol.js';
import { fitInputs, signatureOn } from '../calls/signatures.js';
import { BALANCES } from '../calls/write-log.js';
import type { TransactionBody } from '../chain/blocks.js';
import { parseJson, type ChainClient } from '../chain/client.js';
import { developmentAccounts } from '../config/accounts.js';
import { DevnetError, hasCode } from '../errors.js';
import { jobOfTransaction, jobOfView, type Job } from '../fork/key-search.js';
import { Origin } from '../fork/origin.js';
import type { ForkedPrograms } from '../fork/forked.js';
import { settlesWithin } from '../support/async.js';
import { ChainPrograms, type DeployedProgram } from '../transactions/chain-programs.js';
import { timeOn } from '../transactions/chain.js';
import type { Backend } from './backend.js';
import { ForkKeys, type Landing } from './fork-keys.js';
import { EMPTY_NOTE, type ForkNotes } from './fork-note.js';
import { ForkState, isUnseen } from './fork-state.js';
import type { Answer } from './held-pool.js';
import type { Router } from './router.js';

const NODE_TIMEOUT_MS = 30_000;
/** Our client waits a little longer for a read, so it hears the reason. */
const READ_PATIENCE_MS = 35_000;
const MAX_ROUNDS = 8;
/** Transactions that have landed are remembered up to this many, since their senders may repeat them. */
const MAX_DEPENDENT = 1000;
/** A transaction lands within this many blocks and seconds. */
const LANDING = { mined: { blocks: 1, seconds: 5 }, agreed: { blocks: 8, seconds: 20 } };

const slots = z.array(z.looseObject({ type: z.string(), value: z.string().optional() }));
const transition = z.looseObject({ program: z.string(), function: z.string(), inputs: slots, outputs: slots });
const transactionSchema = z.looseObject({
  id: z.string(),
  execution: z.looseObject({ transitions: z.array(transition).min(1) }).optional(),
  deployment: z.looseObject({ program: z.string(), edition: z.int() }).optional(),
  fee: z.looseObject({ transition }).nullish(),
});

type Transaction = TransactionBody & { id: string };
type Pass = () => Promise<Answer>;

const range = (first: number, length: number): number[] => Array.from({ length }, (_, index) => first + index);

/** The node refuses what names no program, function or valid input, and its words are those that senders know. */
function leftToNode(error: unknown): undefined {
  if (!hasCode(error, 'PROGRAM_NOT_FOUND', 'INVALID_PROGRAM', 'INVALID_CALL', 'UNKNOWN_ACCOUNT')) throw error;
}

/** Gives a fork the origin's state that a request needs, and only then lets the request pass. */
export class ForkGate {
  private readonly origin: Origin;
  private readonly fresh = new Set<string>();
  /** The keys of these transactions depend on the state or the block that they meet. */
  private readonly dependent = new Set<string>();
  /** Validators may still put a later transaction before such a one. */
  private lastWasDependent = false;
  private known = { chainId: '', programs: new Map<string, DeployedProgram>() };
  private validatorBalances?: Set<string>;

  constructor(
    private readonly backend: Backend,
    private readonly notes: ForkNotes,
    private readonly router: Router,
    private readonly build: Builder,
  ) {
    const { fork = {}, network } = backend.plan.manifest;
    this.origin = new Origin(fork, network);
  }

  addPrograms(programs: ForkedPrograms): Promise<void> {
    return this.exclusively((state) => {
      const { note } = state.chain;
      return state.write([], {
        ...note,
        origin: this.origin.name ?? note.origin,
        programs: { ...note.programs, ...programs },
      });
    });
  }

  /** The origin cannot know an account that was just made, so it is not asked about it. */
  addFresh(address: string): void {
    this.fresh.add(address);
  }

  /** Writes all that the fork file holds for the chain's programs, at once. */
  loadFile(): Promise<void> {
    return this.exclusively(async (state) => state.bringIn(await state.usable(Object.keys(this.origin.values()))));
  }

  async broadcast(body: Buffer, pass: Pass): Promise<Answer> {
    const transaction = transactionSchema.safeParse(parseJson(body.toString())).data as Transaction | undefined;
    return this.exclusively(async (state) => {
      if (transaction) await this.prepare(state, transaction).catch(leftToNode);
      return pass();
    });
  }

  /** Only now is it known which block the waiting transactions get, and what has been set since they came. */
  makeBlocks(pass: Pass): Promise<Answer> {
    return this.exclusively(async (state) => {
      const waiting = this.dependent.size > 0 ? await this.waiting(state.client) : [];
      if (waiting.some(({ id }) => this.dependent.has(id)))
        await this.bringInFor(state, await this.jobsOf(state, waiting));
      return pass();
    });
  }

  async view(id: string, name: string, body: Buffer, pass: Pass): Promise<Answer> {
    const prepare = async (state: ForkState): Promise<void> => {
      const inputs = parseJson(body.toString());
      const given = Array.isArray(inputs)
        ? await Promise.all(
            inputs.map(async (each: unknown) => (typeof each === 'string' ? this.asStored(each) : each)),
          )
        : inputs;
      const view = { id, name, given };
      const job = await jobOfView(view, state.programs, state.chain.note.programs);
      if (job.run && !(await this.keys(state).bringInFixed(job, await state.client.height())))
        await this.bringInFor(state, [job], (client) => this.lastBlocks(client));
    };
    // Work that is no longer waited for keeps its turn, since it may still write.
    const answer = this.exclusively((state) => prepare(state).catch(leftToNode).then(pass));
    return this.patiently(answer, (late) => 'upstream' in late && late.upstream.destroy());
  }

  /** `isPlain` says that the answer is the value alone, which can then be given in the node's place. */
  async read(program: string, mapping: string, key: string, isPlain: boolean, pass: Pass): Promise<Answer> {
    const before = await this.open();
    const slotFor = async (): Promise<string> => {
      const signature = await signatureOn(before.programs, program, 'mapping', mapping);
      return slotName({ program, mapping, key: fitInputs(signature, [await this.asStored(key)]).join() });
    };
    const slot = isUnseen(before.chain, slotName({ program, mapping, key }))
      ? await slotFor().catch(leftToNode)
      : undefined;
    // The origin is asked first, so that others do not wait for it.
    if (!slot || before.holdsFresh(slot) || (await this.patiently(before.fromOrigin(slot))) === undefined)
      return pass();
    return this.exclusively(async (state) => {
      if (!isPlain) await state.bringIn([slot]);
      const value = await state.fromOrigin(slot);
      if (value === undefined) return pass();
      await state.remember(slot, value);
      return { json: value && printAsNode(value) };
    });
  }

  /** A list has the keys that this chain has seen, with those that only reads have shown. */
  async list(program: string, mapping: string, pass: Pass): Promise<Answer> {
    const shown = [...(this.notes.note?.unwritten.keys() ?? [])].filter((slot) =>
      slot.startsWith(`${program}/${mapping}[`),
    );
    if (shown.length > 0) await this.exclusively((state) => state.bringIn(shown));
    return pass();
  }

  /** All spellings that a node takes for one value must lead to one slot. */
  private asStored(value: string): Promise<string> {
    return withAddresses(asNodeReads(value), (programId) => this.build('programAddress', { programId }));
  }

  private async prepare(state: ForkState, transaction: Transaction): Promise<void> {
    const { chain, health } = this.backend;
    if (this.lastWasDependent) await chain.recent.settle(state.client);
    if (this.dependent.has(transaction.id) && (await this.wasTaken(state.client, transaction.id))) return;
    const job = await jobOfTransaction(transaction, state.programs, state.chain.note.programs);
    const height = job.run ? await state.client.height() : health.servedHeight;
    this.lastWasDependent = !(await this.keys(state).bringInFixed(job, height + 1));
    if (!this.lastWasDependent) return;
    this.dependent.add(transaction.id);
    for (const oldest of this.dependent) {
      if (this.dependent.size <= MAX_DEPENDENT || (await chain.pool.read(state.client)).has(oldest)) break;
      this.dependent.delete(oldest);
    }
    // Validators choose the order within a block, so this transaction shares its block with no other.
    await chain.recent.settle(state.client);
    const waiting = (await this.waiting(state.client)).filter(({ id }) => id !== transaction.id);
    await this.bringInFor(state, [...(await this.jobsOf(state, waiting)), job]);
  }

  /** Senders repeat a transaction while they wait. Followed again, on its own effects, it would want other keys. */
  private async wasTaken(client: ChainClient, id: string): Promise<boolean> {
    return (await this.backend.chain.pool.read(client)).has(id) || (await client.lookUp(id)).status !== 'pending';
  }

  private async waiting(client: ChainClient): Promise<Transaction[]> {
    return [...(await this.backend.chain.pool.read(client)).values()] as Transaction[];
  }

  private jobsOf({ programs, chain }: ForkState, transactions: Transaction[]): Promise<Job[]> {
    return Promise.all(transactions.map((each) => jobOfTransaction(each, programs, chain.note.programs)));
  }

  private async bringInFor(
    first: ForkState,
    jobs: Job[],
    landing = (client: ChainClient) => this.nextBlocks(client),
  ): Promise<void> {
    // A write may put another node in the place of the one that was read.
    for (let [round, state] = [1, first]; round <= MAX_ROUNDS; [round, state] = [round + 1, await this.open()])
      if (await this.keys(state).bringIn(jobs, await landing(state.client))) return;
    throw new DevnetError(
      'FORK_FAILED',
      'The keys that this needs change with the block faster than they are fetched',
      ['try again, or give them their values first with `aleo-devnet set`'],
    );
  }

  private async nextBlocks(client: ChainClient): Promise<Landing> {
    const { engine, health } = this.backend;
    const { blocks, seconds } = LANDING[engine.mines ? 'mined' : 'agreed'];
    return {
      heights: range((await client.height()) + 1, blocks),
      times: range(timeOn(await health.status()), seconds),
    };
  }

  /** A view sees the last block, and validators may make another before it runs. */
  private async lastBlocks(client: ChainClient): Promise<Landing> {
    const { height, timestamp } = (await client.block(await client.height())).header.metadata;
    const { blocks, seconds } = this.backend.engine.mines ? { blocks: 1, seconds: 1 } : LANDING.agreed;
    return { heights: range(height, blocks), times: range(timestamp, seconds) };
  }

  private async patiently<T>(work: Promise<T>, discard?: (late: T) => void): Promise<T> {
    if (await settlesWithin(work, READ_PATIENCE_MS)) return work;
    void work.then(discard, () => undefined);
    const restart = this.backend.engine.mines ? '' : ', or for the validators to restart with its values';
    const message = `The fork still waits for ${this.origin.name}, which is slow or answers 429${restart}`;
    throw new DevnetError('FORK_FAILED', message, ['try again later']);
  }

  private keys(state: ForkState): ForkKeys {
    return new ForkKeys(state, this.build, this.backend.plan.manifest);
  }

  private exclusively<T>(work: (state: ForkState) => Promise<T>): Promise<T> {
    return this.backend.state.exclusively(async () => work(await this.open()));
  }

  private async open(): Promise<ForkState> {
    const { health, chain, state } = this.backend;
    const client = health.clientOf(await this.router.choose(), NODE_TIMEOUT_MS);
    const validators = (this.validatorBalances ??= await this.furtherValidators(client));
    if (this.known.chainId !== chain.id) this.known = { chainId: chain.id, programs: new Map() };
    const { note = EMPTY_NOTE, setSlots } = this.notes;
    for (const address of note.fresh) this.fresh.add(address);
    const isOwn = (slot: string): boolean => setSlots.has(slot) || validators.has(slot);
    const forked = { note: { ...note, fresh: this.fresh }, isOwn, origin: this.origin };
    return new ForkState(forked, client, new ChainPrograms(client, { known: this.known }), state);
  }

  /** Gives the balances of a committee that has more members than there are development accounts. */
  private async furtherValidators(client: ChainClient): Promise<Set<string>> {
    if (this.backend.plan.manifest.validators <= developmentAccounts().length) return new Set();
    const funded = (await client.block(0)).ratifications.flatMap((each) => Object.keys(each.public_balances ?? {}));
    return new Set(funded.map((address) => `${BALANCES}[${address}]`));
  }
}
