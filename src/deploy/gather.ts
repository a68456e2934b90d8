import { loadPrograms, type LocalPrograms } from '../projects/load.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import { assertHasSdk, type Chain } from '../transactions/chain.js';
import { leoSourceAt, withNetworkPrograms } from './network-programs.js';
import { renamedIds, select, type NetworkSelection, type Selected } from './selection.js';

/** Adds network dependencies, and applies the selection. The ids in `leaving` count as absent from the chain. */
export async function completePrograms(
  chain: Chain,
  local: LocalPrograms,
  selection: NetworkSelection,
  leaving: string[] = [],
): Promise<Selected> {
  const { facts, client, accounts, emit } = chain;
  const [deployed, ids] = [new ChainPrograms(client), renamedIds(selection)];
  const all = await withNetworkPrograms(local, {
    ...chain,
    network: facts.network,
    from: selection.from,
    chain: { find: async (id) => (leaving.includes(ids.get(id) ?? id) ? undefined : deployed.find(ids.get(id) ?? id)) },
  });
  return select(all, selection, accounts, emit);
}

/** The programs at some paths, ready to be planned for a chain. */
export async function gatherPrograms(chain: Chain, paths: string[], selection: NetworkSelection): Promise<Selected> {
  const { network, endpoint } = chain.facts;
  assertHasSdk(network);
  const leo = leoSourceAt(selection.from, { network, endpoint }, chain.signal);
  return completePrograms(chain, await loadPrograms(paths, { dev: selection.dev, leo }, chain), selection);
}
