import { isIP } from 'node:net';
import { ADDRESS, ENGINES, NETWORKS, RUNTIMES, type NetworkOptions } from './options.js';
import { addressOfHost } from './topology.js';
import * as z from 'zod';

const port = z.int().min(1).max(65535);
export const text = z.string().min(1);

/** Of any scheme, since a wallet's is an extension's. */
const isOrigin = (origin: string): boolean =>
  origin === '*' ||
  (/^[a-z][a-z\d+.-]*:\/\/[^/]+\/?$/i.test(origin) && Boolean(URL.canParse(origin) && new URL(origin).host));

export const accountReference = z
  .union([z.int().min(0), text])
  .describe("A development account's index, a name from `accounts`, or env:VARIABLE");

export const substitutions = z
  .record(z.string().regex(ADDRESS, 'expected an Aleo address'), accountReference)
  .describe('Addresses to replace in the programs, each with an account');

export const renames = z.record(text, text).describe('Program ids to replace, each with a new one');

export const endpointUrl = z.url({ protocol: /^https?$/ }).describe('An endpoint to fetch network dependencies from');

/** The one definition behind flags, library options, `devnet.yaml` and its JSON Schema. */
export const networkOptionsShape = {
  engine: z.enum(ENGINES).describe('devnode: one process, a block per transaction. snarkos: real validators'),
  runtime: z.enum(RUNTIMES).describe('Where the nodes run'),
  network: z.enum(NETWORKS).describe('Whose rules the chain follows'),
  validators: z.int().min(0).describe('How many snarkOS validators, 4 or more'),
  clients: z.int().min(0).describe('How many snarkOS clients'),
  consensusHeights: z
    .union([text, z.array(z.number()), z.record(z.string(), z.number())])
    .describe('A list from 0, or named entries such as { v9: 40 }'),
  consensusVersion: z.int().min(1).describe('Holds the chain at this version'),
  deploy: z.array(text).describe('Projects, workspaces or .aleo files to deploy at start'),
  skip: z.array(text).describe('Ids of programs to leave out of `deploy`'),
  substitute: substitutions,
  rename: renames,
  from: endpointUrl,
  accounts: z
    .record(
      z.string().regex(/^[A-Za-z]\w*$/, 'expected a name of letters, digits and underscores'),
      z.union([z.int().min(0), z.strictObject({ env: text })]),
    )
    .describe("Names for accounts: a development account's index, or { env: VARIABLE } for a key"),
  snarkos: text.describe('Your own snarkOS binary'),
  snarkosVersion: z
    .string()
    .regex(/^\d+\.\d+\.\d+[\w.-]*$/, 'expected a version such as 4.9.1')
    .describe('The snarkOS release to use'),
  snarkosFeatures: z
    .array(z.string().regex(/^\w[\w/-]*$/, 'expected the name of a cargo feature'))
    .describe('More cargo features for the snarkOS build'),
  image: text.describe('Your own Docker image, with the engine on its PATH'),
  cpus: z.number().min(0.01).describe('Cores for each container'),
  memory: z.int().min(6).describe('Megabytes for each container'),
  hostLabel: z
    .string()
    .regex(/^[\w./-]+(=[\w./:-]+)?$/, 'expected a label, as KEY or KEY=VALUE')
    .describe("Only a swarm's hosts with this label get nodes"),
  host: z
    .string()
    .refine((host) => isIP(addressOfHost(host)) !== 0, 'expected an IP address, or localhost')
    .describe('The address that REST listens on'),
  allowOrigins: z
    .array(
      z
        .string()
        .refine(isOrigin, 'expected an origin, such as https://app.example.com or chrome-extension://ID, or * for all'),
    )
    .describe('Origins of web pages and extensions that may use the endpoint, besides those on localhost'),
  blockTime: z.number().min(0.1).max(86_400).describe('The devnode makes a block every so many seconds'),
  manualBlocks: z.boolean().describe('The devnode makes blocks only on `advance`'),
  restPort: port.describe("The endpoint's port; validator N has the Nth after it"),
  nodePort: port.describe("The first node's peer port"),
  bftPort: port.describe("The first validator's BFT port"),
  metricsPort: port.describe("The first validator's metrics port"),
  verbosity: z.int().min(0).max(6).describe("The nodes' log verbosity"),
  restart: z.boolean().describe('Whether a node that dies is started again'),
  timeout: z.number().positive().describe('Seconds to wait for the network to be ready'),
} satisfies { [Key in keyof NetworkOptions]-?: z.ZodType<NonNullable<NetworkOptions[Key]>> };

export const networkOptionsSchema = z.object(networkOptionsShape).partial();
