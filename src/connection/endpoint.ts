import { withTemporaryBuilder } from '../builder/temporary.js';
import type { ChainClient } from '../chain/client.js';
import { NamedEndpoint } from '../chain/endpoint.js';
import { HEIGHTS_VARIABLE, scheduleAt } from '../chain/schedule.js';
import type { Chain } from '../transactions/chain.js';
import type { Connection } from './connection.js';

export async function reachEndpoint(url: string, signal?: AbortSignal): Promise<[ChainClient, NamedEndpoint]> {
  const endpoint = new NamedEndpoint(url, '--endpoint', 'testnet', signal);
  const client = await endpoint.client();
  // Where there is no node at all, every program would seem to be missing.
  await client.height();
  return [client, endpoint];
}

/** Someone else's chain, with a builder that lasts as long as the work. */
export async function withChainAt<T>(url: string, network: Connection, work: (chain: Chain) => Promise<T>): Promise<T> {
  const { control } = network;
  const { accounts, surroundings } = await network.context();
  const [client, endpoint] = await reachEndpoint(url, control.signal);
  const { root, network: name } = await endpoint.locate();
  const { heights, assumption } = await scheduleAt(client, name, surroundings.variable(HEIGHTS_VARIABLE)?.value);
  if (assumption) control.emit({ type: 'warning', message: assumption });
  const settings = { network: name, consensusHeights: heights };
  const facts = { ...settings, endpoint: root };
  return withTemporaryBuilder(settings, control.signal, (build) =>
    work({ ...control, facts, client, build, accounts, cacheDir: surroundings.cacheDir }),
  );
}
