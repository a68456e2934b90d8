import * as reads from '../calls/reads.js';
import { withOwnBuilder } from '../builder/own.js';
import type { ChainClient } from '../chain/client.js';
import { NamedEndpoint } from '../chain/endpoint.js';
import { HEIGHTS_VARIABLE, scheduleAt } from '../chain/schedule.js';
import { assertOptions } from '../support/options.js';
import type { Chain } from '../transactions/chain.js';
import { decodeValue, survivingJson } from '../aleo/values/decode.js';
import type { ReadOptions } from './calls.js';
import type { CallOptions } from '../connection/context.js';
import { controlFor, type Handle } from '../connection/connection.js';
import { sessionOf } from '../connection/session.js';
import type { Read } from '../calls/typed.js';

export interface EndpointOption {
  /** Any Aleo node, to read in place of the devnet, which then need not run. Nothing is ever sent there. */
  endpoint?: string;
}

async function reach(url: string, signal?: AbortSignal): Promise<[NamedEndpoint, ChainClient]> {
  const endpoint = new NamedEndpoint(url, '--endpoint', 'testnet', signal);
  const client = await endpoint.client();
  // Where there is no node at all, every program would seem to be missing.
  await client.height();
  return [endpoint, client];
}

/** Someone else's chain, with a builder that lasts as long as the work. */
export async function withChainAt<T>(
  handle: Handle,
  url: string,
  options: CallOptions,
  work: (chain: Chain) => Promise<T>,
): Promise<T> {
  const control = controlFor(handle, options);
  const { accounts, surroundings } = await handle.context();
  const [endpoint, client] = await reach(url, control.signal);
  const { root, network } = await endpoint.locate();
  const { heights, assumption } = await scheduleAt(client, network, surroundings.variable(HEIGHTS_VARIABLE)?.value);
  if (assumption) control.emit({ type: 'warning', message: assumption });
  const settings = { network, consensusHeights: heights };
  const facts = { ...settings, endpoint: root };
  return withOwnBuilder(settings, control.signal, (build) =>
    work({ ...control, facts, client, build, accounts, cacheDir: surroundings.cacheDir }),
  );
}

async function readerFor<Options extends ReadOptions & EndpointOption>(
  handle: Handle,
  options: Options,
): Promise<{ client: ChainClient; read(text: string): Read<Options> }> {
  assertOptions(options, ['endpoint'], ['decode']);
  const { endpoint, decode } = options;
  const client =
    endpoint === undefined
      ? (await sessionOf(handle, options)).client
      : (await reach(endpoint, controlFor(handle, options).signal))[1];
  return { client, read: (text) => (decode ? decodeValue(text) : text) as Read<Options> };
}

export async function view<Options extends ReadOptions & EndpointOption>(
  handle: Handle,
  { program, name, inputs }: { program: string; name: string; inputs: unknown },
  options = {} as Options,
): Promise<Read<Options>[]> {
  const reader = await readerFor(handle, options);
  return survivingJson((await reads.view(reader, program, name, inputs)).map(reader.read));
}

export async function mapping<Options extends ReadOptions & EndpointOption>(
  handle: Handle,
  { program, name, key }: { program: string; name: string; key: unknown },
  options = {} as Options,
): Promise<Read<Options> | null> {
  const reader = await readerFor(handle, options);
  const value = await reads.mapping(reader, program, name, key);
  return value === null ? null : reader.read(value);
}

export async function entries<Options extends ReadOptions & EndpointOption>(
  handle: Handle,
  program: string,
  name: string,
  options = {} as Options,
): Promise<reads.MappingEntry<Read<Options>>[]> {
  const reader = await readerFor(handle, options);
  const all = await reads.mappingEntries(reader, program, name);
  return all.map(({ key, value }) => survivingJson({ key: reader.read(key), value: reader.read(value) }));
}
