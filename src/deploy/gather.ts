import { toProgramId, type Program } from '../programs/bytecode/program.js';
import { loadPrograms, type LocalPrograms } from '../programs/projects/load.js';
import { chooseFrom } from '../support/words.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import { assertHasSdk, type Chain } from '../transactions/chain.js';
import { leoSourceAt, withNetworkPrograms } from './network-programs.js';
import { idsOf, rename, type Renames } from './rename.js';
import { substitute, type Substitutions } from './substitute.js';

/** Which programs a plan is about, and in what form. */
export interface Selection {
  /** Program ids to leave out. */
  skip?: string[];
  /** Addresses to replace, each with an account or another address. */
  substitute?: Substitutions;
  /** Program ids to replace, in the programs themselves and in their importers. */
  rename?: Renames;
  /** An endpoint to fetch network dependencies from. */
  from?: string;
  /** Include `dev_dependencies`. */
  dev?: boolean;
}

/** Adds what the programs need from other chains, and swaps addresses and ids. `leaving` will not be on this one. */
export async function completePrograms(
  chain: Chain,
  local: LocalPrograms,
  selection: Selection,
  leaving: string[] = [],
): Promise<Program[]> {
  const { facts, client, accounts, emit } = chain;
  const [deployed, ids] = [new ChainPrograms(client), idsOf(selection.rename)];
  const all = await withNetworkPrograms(local, {
    ...chain,
    network: facts.network,
    from: selection.from,
    chain: { find: async (id) => (leaving.includes(ids.get(id) ?? id) ? undefined : deployed.find(ids.get(id) ?? id)) },
  });
  return rename(substitute(all, selection.substitute ?? {}, accounts, emit), selection.rename, emit);
}

/** The programs at some paths, ready to be planned for a chain. */
export async function gatherPrograms(chain: Chain, paths: string[], selection: Selection): Promise<Program[]> {
  const { network, endpoint } = chain.facts;
  assertHasSdk(network);
  const leo = leoSourceAt(selection.from, { network, endpoint }, chain.signal);
  return completePrograms(chain, await loadPrograms(paths, { dev: selection.dev, leo }, chain), selection);
}

/** A renamed program may be skipped by either of its ids. */
export function skippedIds({ emit }: Chain, programs: Program[], selection: Selection): Set<string> {
  const [ids, renamed] = [programs.map((program) => program.id), idsOf(selection.rename)];
  const skipped = new Set(selection.skip?.map(toProgramId).map((id) => renamed.get(id) ?? id));
  for (const id of [...skipped].filter((each) => !ids.includes(each)))
    emit({ type: 'warning', message: `--skip ${id} matches no program in the plan; ${chooseFrom(id, ids)}` });
  return skipped;
}
