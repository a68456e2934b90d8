import type { LeoSource } from '../projects/leo-build.js';
import { loadPrograms, type LocalPrograms } from '../projects/load.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import { assertHasSdk, type Chain } from '../transactions/chain.js';
import { selectForFork, type ForkSelection, type MayBeFork } from './fork-selection.js';
import { leoSourceAt, withNetworkPrograms } from './network-programs.js';
import { renamedIds, select, type NetworkSelection, type Selected } from './selection.js';

/** Adds network dependencies, and applies the selection. The ids in `leaving` count as absent from the chain. */
export async function completePrograms(
  chain: MayBeFork<Chain>,
  local: LocalPrograms,
  selection: ForkSelection,
  leaving: string[] = [],
): Promise<Selected> {
  const { facts, client, accounts, emit, fork } = chain;
  const [deployed, ids] = [new ChainPrograms(client), renamedIds(selection)];
  const find: ChainPrograms['find'] = async (id) =>
    leaving.includes(ids.get(id) ?? id) ? undefined : deployed.find(ids.get(id) ?? id);
  if (fork) {
    const sources = { ...chain, origin: await fork.origin(), chain: { find, forked: fork.programs } };
    return selectForFork(local, selection, sources);
  }
  const sources = { ...chain, network: facts.network, from: selection.from, chain: { find } };
  const all = await withNetworkPrograms(local, sources);
  return select(all, selection, accounts, emit);
}

/** Where Leo gets network dependencies for a chain. A fork's come from its origin, unless they are the chain's own. */
export function leoSourceFor({ facts, client, signal, fork }: MayBeFork<Chain>, from: string | undefined): LeoSource {
  const { network, endpoint } = facts;
  if (!fork) return leoSourceAt(from, { network, endpoint }, signal);
  return async () => {
    const origin = await fork.origin();
    const isOwn = async (id: string): Promise<boolean> =>
      !fork.programs[id] && (await client.program(id)) !== undefined;
    return {
      network,
      endpoint,
      findProgram: async (id, edition) => ((await isOwn(id)) ? undefined : origin.program(id, edition)),
    };
  };
}

/** The programs at some paths, ready to be planned for a chain. */
export async function gatherPrograms(
  chain: MayBeFork<Chain>,
  paths: string[],
  selection: NetworkSelection,
): Promise<Selected> {
  assertHasSdk(chain.facts.network);
  const leo = leoSourceFor(chain, selection.from);
  return completePrograms(chain, await loadPrograms(paths, { dev: selection.dev, leo }, chain), selection);
}
