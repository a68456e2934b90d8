import { checksumOf } from '../aleo/bytecode/checksums.js';
import { CREDITS, findComponent, parseProgram, type ProgramsById } from '../aleo/bytecode/program.js';
import { runCommands, type KeySearch, type KeyUse, type Run, type Shared } from '../aleo/interpreter/commands.js';
import type { Environment, Traced } from '../aleo/interpreter/environment.js';
import { awaitsRandom } from '../aleo/interpreter/explain.js';
import { RANDOM, runBlocks } from '../calls/finalize-blocks.js';
import { publicTree } from '../calls/past-state.js';
import { fitInputs, signatureOn } from '../calls/signatures.js';
import { lessFee, paidFeeOf, type PaidFee } from '../calls/write-log.js';
import type { TransactionBody } from '../chain/blocks.js';
import { DevnetError } from '../errors.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';
import type { ForkedPrograms } from './forked.js';

/** What a transaction or a view does with mappings. */
export interface Job {
  fee?: PaidFee;
  /** It is left out where no forked mapping is within reach. */
  run?(environment: Environment, shared: Shared): Run;
}

function mayReachFork(programs: ProgramsById, forked: ForkedPrograms): boolean {
  return [...programs.values()].some(({ id, text }) => id === CREDITS || id in forked || text.includes('.dynamic'));
}

async function constructorOf(
  { deployment, owner }: TransactionBody,
  chain: ChainPrograms,
  forked: ForkedPrograms,
): Promise<Job['run']> {
  if (!deployment) return undefined;
  const { edition } = deployment;
  const program = parseProgram(deployment.program, 'the deployment');
  const constructor = findComponent(program, 'constructor');
  // What a forked program's first constructor writes gives way to the origin's state.
  if (!constructor || (program.id in forked && edition === 0)) return undefined;
  if (!mayReachFork((await chain.programsOf(program.imports)).set(program.id, program), forked)) return undefined;
  const own = { program, edition, owner: () => owner?.address, checksum: () => checksumOf(program.text) };
  return (environment, shared) => {
    const withOwn: Environment['deployment'] = (id) => (id === program.id ? own : environment.deployment(id));
    const frame = { ...shared, inputs: [], accesses: [], futures: new Map() };
    return runCommands(program, constructor, { ...environment, deployment: withOwn }, frame);
  };
}

export async function jobOfTransaction(
  transaction: TransactionBody,
  chain: ChainPrograms,
  forked: ForkedPrograms,
): Promise<Job> {
  const fee = paidFeeOf({ status: 'accepted', transaction: { ...transaction, id: '' }, finalize: [] });
  const transitions = transaction.execution?.transitions;
  if (!transitions) return { fee, run: await constructorOf(transaction, chain, forked) };
  const programs = await chain.programsOf(transitions.map(({ program }) => program));
  if (!mayReachFork(programs, forked)) return { fee };
  const root = await publicTree(chain, transitions);
  return { fee, run: (environment, shared) => runBlocks(root, programs, environment, shared)[0] };
}

export async function jobOfView(
  { id, name, given }: { id: string; name: string; given: unknown },
  chain: ChainPrograms,
  forked: ForkedPrograms,
): Promise<Job> {
  const programs = await chain.programsOf([id]);
  const program = programs.get(id);
  const view = findComponent(program, 'view', name);
  if (!program || !view || !mayReachFork(programs, forked)) return {};
  const inputs = fitInputs(await signatureOn(chain, id, 'view', name), given).map((value) => ({ name: value, value }));
  return {
    run: (environment, shared) =>
      runCommands(program, view, environment, { ...shared, inputs, accesses: [], futures: new Map() }),
  };
}

/** Runs jobs as one block would, each on the state that those before it leave. */
export function searchKeys(jobs: Job[], environment: Environment, hidesBlock: boolean): KeySearch {
  const search: KeySearch = { uses: [], blurred: new Set(), blockOperands: new Set(), hidesBlock };
  const left: Run['writes'] = new Map();
  const read: Environment['read'] = (slot) => (left.has(slot) ? left.get(slot) : environment.read(slot));
  for (const job of jobs) {
    const writes: Run['writes'] = new Map();
    const verdict = job.run?.({ ...environment, read }, { writes, search }).verdict;
    if (verdict !== 'fails')
      for (const [slot, value] of writes) left.set(slot, verdict === 'passes' ? value : undefined);
    if (job.fee && job !== jobs.at(-1)) left.set(job.fee.slot, lessFee(job.fee.slot, read(job.fee.slot), job.fee));
  }
  return search;
}

/** Says whether a key holds a value, or a hash of it that is too wide for anyone to have met by chance. */
export function isMadeFrom(
  { value = '', origin = '', sources = [] }: Traced,
  holds: (text: string) => boolean,
): boolean {
  const keepsSources =
    /^(hash|commit|cast)\b/.test(origin) && /^([{[]|aleo1)|(field|group|scalar|[ui]128)$/.test(value);
  return holds(value) || (keepsSources && sources.some((source) => isMadeFrom(source, holds)));
}

export function unknownKeyError({ slot, stop }: KeyUse): DevnetError {
  const { program, component, statement } = stop;
  const isRandom = awaitsRandom(stop) || component.statements.some(({ words }) => words[0] === 'rand.chacha');
  const what = slot ? `which key of ${slot.program}/${slot.mapping}` : 'which entry';
  const place = `${program.id}/${component.name || component.kind} at \`${statement}\``;
  const why = isRandom ? RANDOM : 'a value that is not known before its block is made';
  return new DevnetError('FORK_FAILED', `The fork cannot tell ${what} is needed: ${place} depends on ${why}`, [
    'deploy that program without forking it, and give it its state with `aleo-devnet set`',
  ]);
}
