import { isIP } from 'node:net';
import * as z from 'zod';
import { ENGINES, GENESIS_KINDS, NETWORKS, RUNTIMES, type NetworkOptions } from './options.js';
import { addressOfHost } from './topology.js';

/** A schema for each of these options, but for the two that every call takes. */
export type Shape<Options> = { [Name in Exclude<keyof Options, 'signal' | 'onProgress'>]: z.ZodType<Options[Name]> };

/** An option with a flag. The description serves `--help`, the reference and the JSON schema. */
export function option<Value>(schema: z.ZodType<Value>, description: string, placeholder?: string): Option<Value> {
  return schema.optional().meta({ description, placeholder });
}

type Option<Value> = z.ZodType<Value | undefined>;

/** An option that only a program can give, such as a callback. */
export const libraryOnly = z.custom<never>().optional();

export const kindOf = (schema: unknown): string | undefined =>
  schema instanceof z.ZodOptional ? (schema.unwrap() as z.ZodType).type : undefined;

export const text = z.string().min(1);
export const identifier = z.string().regex(/^[A-Za-z]\w*$/, 'expected a name of letters, digits and underscores');
const port = z.int().min(1).max(65535);

export type YamlValue = string | boolean | number | bigint | YamlValue[] | { [member: string]: YamlValue };

export const aleoValue: z.ZodType<YamlValue> = z
  .lazy(() =>
    z.union([z.string(), z.boolean(), z.number(), z.bigint(), z.array(aleoValue), z.record(z.string(), aleoValue)]),
  )
  .meta({ id: 'value', description: 'An Aleo value, such as 7u32; or a number, a list or a map that fits its type' });

export const accountReference = z
  .union([z.int().min(0), text])
  .meta({ id: 'account', description: "A development account's index, a name from `accounts`, or env:VARIABLE" });

export const programName = text.describe('The program, with or without .aleo');

/** The keys with which a step names a call. */
export const callKeys = {
  program: programName,
  function: text.describe('The function to call'),
  inputs: z.array(aleoValue).optional().describe('Its inputs, in order'),
};

export const accountOption = (role: string): Option<string | number> =>
  option(accountReference, `${role}: an index, a name from devnet.yaml, or env:VARIABLE (default: 0)`, 'ACCOUNT');

export const dryRunOption = option(z.boolean(), 'Show what would happen and what it would cost, and send nothing');
const httpUrl = z.url({ protocol: /^https?$/, error: 'expected a URL; add http:// or https:// before the host' });

export const endpointOption = option(
  text,
  'Read this Aleo node in place of the devnet; nothing is ever sent there',
  'URL',
);

const substituted = z
  .string()
  .regex(
    /^(\w+(\.aleo)?:)?(aleo1[a-z0-9]{58}|\w+\.aleo|-?\d[\d_]*([iu](8|16|32|64|128)|field|group|scalar)|true|false|sign1\w+|'\w+'|".*")$/,
    'expected an Aleo address or another literal with its type, such as 1440u32, alone or after PROGRAM:',
  );

/** These change a program's text before it is sent. */
export const editOptions = {
  substitute: option(
    z.record(substituted, z.union([accountReference, z.boolean()])),
    'Replace a literal with another of its type, or an address with an account, in memory',
    '[PROGRAM:]OLD=NEW',
  ),
  rename: option(z.record(text, text), 'Give the program OLD the id NEW, in its importers too, in memory', 'OLD=NEW'),
};

export const selectionOptions = {
  skip: option(z.array(text), 'A program to leave out', 'ID'),
  ...editOptions,
  from: option(httpUrl, 'An endpoint to fetch network dependencies from', 'URL'),
};

export const snarkosBuildOptions = {
  snarkosVersion: option(
    z.string().regex(/^\d+\.\d+\.\d+[\w.-]*$/, 'expected a version such as 4.9.1'),
    'The snarkOS version to use (default: the pinned one)',
    'VERSION',
  ),
  snarkosFeatures: option(
    z.array(z.string().regex(/^\w[\w/-]*$/, 'expected the name of a cargo feature')),
    'More cargo features for the snarkOS build',
    'A,B',
  ),
};

/** Any scheme is allowed, since a wallet's origin is an extension's. */
const origin = z
  .string()
  .refine(
    (url) => url === '*' || (/^[a-z][a-z\d+.-]*:\/\/[^/]+\/?$/i.test(url) && URL.canParse(url) && new URL(url).host),
    'expected an origin, such as https://app.example.com or chrome-extension://ID, or * for all',
  );
const heights = z.union([text, z.array(z.number()), z.record(z.string(), z.number())]);
const hostLabel = z.string().regex(/^[\w./-]+(=[\w./:-]+)?$/, 'expected a label, as KEY or KEY=VALUE');
const host = z.string().refine((given) => isIP(addressOfHost(given)) !== 0, 'expected an IP address, or localhost');

/** The one declaration behind the flags of `start`, the library's options, `devnet.yaml` and its JSON Schema. */
export const networkOptions = {
  engine: option(
    z.enum(ENGINES),
    "What runs the chain; leo is your own Leo's devnode (default: devnode, or snarkos with validators)",
  ),
  runtime: option(z.enum(RUNTIMES), 'Where the nodes run (default: process)'),
  network: option(
    z.enum(NETWORKS),
    'The public network whose rules apply (default: testnet)',
    'testnet|mainnet|canary',
  ),
  validators: option(z.int().min(0), 'Run snarkOS with this many validators, 4 or more'),
  clients: option(z.int().min(0), 'How many snarkOS clients run beside the validators (default: 0)'),
  consensusHeights: option(heights, 'Where the consensus versions start: 0,1,2,… or v9=40,v14=200', 'LIST'),
  consensusVersion: option(z.int().min(1), 'Hold the chain at this consensus version'),
  deploy: option(z.array(text), 'A project, workspace or .aleo file to deploy once the network is ready', 'PATH'),
  ...selectionOptions,
  fork: option(httpUrl, 'Take network dependencies from this endpoint, with their state', 'URL'),
  forkPrograms: option(z.array(text), 'One more program to take from the fork', 'ID'),
  forkFile: option(text, 'Keep what the fork fetches in this file, and read it from there first', 'FILE'),
  accounts: z
    .record(identifier, z.union([z.int().min(0), z.strictObject({ env: text })]))
    .describe("Names for accounts: a development account's index, or { env: VARIABLE } for a key")
    .optional(),
  snarkos: option(text, 'Your own snarkOS binary', 'PATH'),
  ...snarkosBuildOptions,
  image: option(text, 'Docker, swarm: your own image, with the engine on its PATH', 'REF'),
  cpus: option(z.number().min(0.01), 'Docker, swarm: cores for each node'),
  memory: option(z.int().min(6), 'Docker, swarm: megabytes for each node', 'MB'),
  hostLabel: option(hostLabel, 'Swarm: use only the hosts with this label', 'KEY[=VALUE]'),
  host: option(host, 'The address that the endpoint listens on (default: 127.0.0.1)', 'IP'),
  allowOrigins: option(
    z.array(origin),
    'A web page or extension that may use the endpoint, besides those on localhost',
    'ORIGIN',
  ),
  services: option(z.boolean(), 'Serve the wallet, the prover and the scanner (default: yes, on loopback only)'),
  genesis: option(z.enum(GENESIS_KINDS), 'Devnode: a committee of 5, or the slower stock one of 40 (default: small)'),
  blockTime: option(z.number().min(0.1).max(86_400), 'Devnode: make a block every so many seconds', 'SECONDS'),
  manualBlocks: option(z.boolean(), 'Devnode: make blocks only on `advance`'),
  restPort: option(port, "The endpoint's port (default: 3030, or the next free)", 'PORT'),
  nodePort: option(port, 'The first peer port (default: 4130)', 'PORT'),
  bftPort: option(port, 'The first BFT port (default: 5000)', 'PORT'),
  metricsPort: option(port, 'The first metrics port (default: 9000)', 'PORT'),
  verbosity: option(
    z.int().min(0).max(6),
    "snarkOS's log verbosity, from 0 to 6; the devnode always logs everything (default: 1)",
  ),
  restart: option(z.boolean(), 'Start a node again when it dies (default: yes)'),
  timeout: option(
    z.number().positive(),
    'How many seconds to wait for the network to be ready (default: 300, and more for many blocks or validators)',
    'SECONDS',
  ),
} satisfies Shape<NetworkOptions>;

export const networkOptionsSchema = z.object(networkOptions);
