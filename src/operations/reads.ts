import * as z from 'zod';
import { CREDITS, toProgramId } from '../aleo/bytecode/program.js';
import { OWNERS_MAPPING } from '../aleo/upgrade/wrapping.js';
import { decodeValue, survivingJson } from '../aleo/values/decode.js';
import type { DecodedValue } from '../aleo/values/types.js';
import * as reads from '../calls/reads.js';
import { unspentRecords, type RecordsOptions } from '../calls/records.js';
import { accountOption, endpointOption, option, text } from '../config/options-schema.js';
import type { Connection } from '../connection/connection.js';
import type { CallOptions } from '../connection/context.js';
import { reachEndpoint } from '../connection/endpoint.js';
import { warn } from '../events.js';
import type { NetworkStatus } from '../health/status.js';
import { operation } from './operation.js';

export interface ReadOptions extends CallOptions {
  /** Gives JavaScript values in place of Aleo text. @default false */
  decode?: boolean;
}

export interface EndpointOption {
  /** Any Aleo node, to read in place of the devnet, which then need not run. Nothing is ever sent there. */
  endpoint?: string;
}

type Reading = ReadOptions & EndpointOption;

const reading = { endpoint: endpointOption, decode: z.boolean().optional() };

async function readerOf(network: Connection, { endpoint }: Reading): Promise<reads.Reader> {
  if (endpoint === undefined) return network.singleSession();
  return { client: (await reachEndpoint(endpoint, network.control.signal))[0] };
}

const shownAs = ({ decode }: Reading, value: string): DecodedValue => (decode ? decodeValue(value) : value);

export const view = operation(
  reading,
  async (network, options: Reading, program: string, name: string, inputs: unknown) => {
    const outputs = await reads.view(await readerOf(network, options), program, name, inputs ?? []);
    return survivingJson(outputs.map((output) => shownAs(options, output)));
  },
);

export const mapping = operation(
  reading,
  async (network, options: Reading, program: string, name: string, key: unknown) => {
    const value = await reads.mapping(await readerOf(network, options), program, name, key);
    return value === null ? null : shownAs(options, value);
  },
);

export const entries = operation(reading, async (network, options: Reading, program: string, name: string) => {
  const session = options.endpoint === undefined ? await network.singleSession() : undefined;
  const all = await reads.mappingEntries(session ?? (await readerOf(network, options)), program, name);
  const id = toProgramId(String(program));
  const { fork } = (session?.facts ?? {}) as Pick<NetworkStatus, 'fork'>;
  if (fork && (id === CREDITS ? name === 'account' : id in fork.programs && name !== OWNERS_MAPPING))
    warn(
      network.control,
      `${id}/${name} is forked, and its origin cannot be listed: only the keys that were used here are shown`,
    );
  return all.map(({ key, value }) => survivingJson({ key: shownAs(options, key), value: shownAs(options, value) }));
});

export const edition = operation({}, async (network, _, program: string) =>
  reads.edition(await network.session(), program),
);

export const records = operation(
  { as: accountOption('Whose records to list'), program: option(text, "List only this program's records", 'ID') },
  async (network, options: RecordsOptions) => unspentRecords(await network.session(), options),
);
