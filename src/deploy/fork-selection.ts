import { isSameInAnyOrder, toProgramId, type Program } from '../aleo/bytecode/program.js';
import { inImportOrder } from '../aleo/graph.js';
import { isWrapped, unwrapped, wrapped } from '../aleo/upgrade/wrapping.js';
import type { AccountBook } from '../config/accounts.js';
import { DevnetError } from '../errors.js';
import { warn, type Control } from '../events.js';
import type { ForkedPrograms } from '../fork/forked.js';
import { fetchWithImports, needsWrapping, type WantedProgram } from '../fork/origin-programs.js';
import { Origin } from '../fork/origin.js';
import type { LocalPrograms } from '../projects/load.js';
import { isPinned } from '../projects/lock-file.js';
import type { ChainPrograms, DeployedProgram } from '../transactions/chain-programs.js';
import { renamedIds, select, type NetworkSelection, type Selected } from './selection.js';

/** What a deploy needs of a running fork. */
export interface RunningFork {
  /** The programs that have come from the origin so far. */
  programs: ForkedPrograms;
  origin(): Promise<Origin>;
  addForked(programs: ForkedPrograms): Promise<void>;
  setEntries(entries: { program: string; mapping: string; key: string; value: string | null }[]): Promise<void>;
}

export type MayBeFork<T> = T & { fork?: RunningFork };

export interface ForkSelection extends NetworkSelection {
  forkPrograms?: string[];
  /** A start puts the origin's version of a program on the chain. Otherwise the user's own version is the one meant. */
  isStart?: boolean;
}

interface ForkSources extends Control {
  origin: Origin;
  accounts: AccountBook;
  /** This is absent if the chain does not exist yet. */
  chain?: Pick<ChainPrograms, 'find'> & { forked: ForkedPrograms };
}

export const NO_LOCAL_PROGRAMS: LocalPrograms = { programs: [], needs: [], pins: [], folders: [] };

export function assertNoOtherSource(from: string | undefined, origin: Origin): void {
  const other = from && new Origin({ url: from }, origin.network).name;
  if (!other || other === origin.name) return;
  const message = `A fork takes its network dependencies from its origin, ${origin.name}, and not from ${other}`;
  throw new DevnetError('INVALID_SETTINGS', message, ['leave out --from, or `from` in devnet.yaml']);
}

function warnOfPins(local: LocalPrograms, fetched: Map<string, DeployedProgram>, control: Control): void {
  for (const [id, { program, edition }] of fetched) {
    const pin = local.pins.find((each) => each.id === id && !isPinned(program, each));
    const need = local.needs.find((each) => each.id === id && (each.edition ?? edition) !== edition);
    const pinner = pin?.origin ?? need?.neededBy;
    if (pinner) warn(control, `${pinner} pins another version of ${id}; a fork runs the origin's, edition ${edition}`);
  }
}

/** The user's programs that must wait for an upgrade: other versions of the origin's, and all that import those. */
async function leftForUpgrade(
  own: Program[],
  fetched: Map<string, DeployedProgram>,
  { chain }: ForkSources,
): Promise<Set<string>> {
  const left = new Set<string>();
  for (const program of own) {
    const { id, imports } = program;
    const theirs = fetched.get(id) ?? (chain?.forked[id] && (await chain.find(id)));
    const waits = theirs
      ? !isSameInAnyOrder(unwrapped(theirs.program), program)
      : imports.some((each) => left.has(each));
    if (waits) left.add(id);
  }
  return left;
}

/** Does for a fork what `withNetworkPrograms` and `select` do for a plain chain. */
export async function selectForFork(
  local: LocalPrograms,
  selection: ForkSelection,
  sources: ForkSources,
): Promise<Selected> {
  const { origin, chain, accounts, emit } = sources;
  const { isStart, forkPrograms = [] } = selection;
  assertNoOtherSource(selection.from, origin);
  const isOnChain = async ({ id, neededBy }: WantedProgram): Promise<boolean> => {
    if (!(await chain?.find(id))) return false;
    if (neededBy || chain?.forked[id]) return true;
    throw new DevnetError('SETTINGS_MISMATCH', `The chain has a ${id} of its own, so that cannot be forked`, [
      'discard the chain with --clear-storage, after stopping it if it runs',
    ]);
  };
  const named = forkPrograms.map((name) => ({ id: toProgramId(name) }));
  const fetched = await fetchWithImports(origin, [...local.needs, ...named], isOnChain);
  const renamed = [...renamedIds(selection).keys()].find((id) => fetched.has(id));
  if (renamed) {
    const message = `${renamed} comes from the fork's origin, and would lose its state under another name`;
    throw new DevnetError('INVALID_SETTINGS', message, [`take ${renamed} out of --rename`]);
  }
  for (const [id, { edition }] of fetched)
    emit({ type: 'notice', message: `${id} is forked from ${origin.name}, at edition ${edition}` });
  warnOfPins(local, fetched, sources);

  const left = await leftForUpgrade(local.programs, fetched, isStart ? sources : { ...sources, chain: undefined });
  if (left.size > 0) {
    const message = `The fork keeps the origin's programs; \`aleo-devnet upgrade\` sends your ${[...left].join(', ')}`;
    emit({ type: 'notice', message });
  }
  const own = local.programs.filter(({ id }) => !left.has(id) && !fetched.has(id));
  const theirs = [...fetched.values()].map(({ program }) => program);
  const selected = select(inImportOrder([...theirs, ...own]), selection, accounts, emit);

  const forked: ForkedPrograms = {};
  const programs = selected.programs.map((program) => {
    const edition = fetched.get(program.id)?.edition;
    if (edition === undefined || selected.skipped.has(program.id)) return program;
    const sent = needsWrapping(program) ? wrapped(program) : program;
    forked[program.id] = { edition, isWrapped: isWrapped(sent) };
    return sent;
  });
  return { ...selected, programs, forked };
}
