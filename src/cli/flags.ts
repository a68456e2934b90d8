import { Flags } from '@oclif/core';
import { ENGINES, NETWORKS, RUNTIMES } from '../config/options.js';
import { renameFlag } from './plan-flags.js';

const repeatable = { multiple: true, multipleNonGreedy: true } as const;
const number = Flags.custom<number>({
  async parse(text) {
    if (/^\d*\.?\d+$/.test(text)) return Number(text);
    throw new Error(`Expected a number but received: ${text}`);
  },
});

export const storageFlag = {
  storage: Flags.string({
    char: 's',
    helpValue: 'DIR',
    summary: 'The folder that holds .devnet/ (default: the nearest, or this one)',
  }),
};

export const locationFlags = {
  name: Flags.string({ helpValue: 'NAME', summary: 'Which network (default: default)' }),
  ...storageFlag,
};

export const signerFlags = {
  as: Flags.string({
    helpValue: 'ACCOUNT',
    summary: 'Who signs and pays: an index, a name from devnet.yaml, or env:VARIABLE (default: 0)',
  }),
  'dry-run': Flags.boolean({ summary: 'Show what would happen and what it would cost, and send nothing' }),
};

export const substituteFlag = {
  substitute: Flags.string({
    ...repeatable,
    helpValue: 'OLD=NEW',
    summary: 'Replace the address OLD with an account, in memory',
  }),
};

const sourceFlags = {
  ...renameFlag,
  ...substituteFlag,
  from: Flags.string({ helpValue: 'URL', summary: 'An endpoint to fetch network dependencies from' }),
  skip: Flags.string({ ...repeatable, helpValue: 'ID', summary: 'Leave this program out' }),
};

export const deployFlags = {
  ...locationFlags,
  ...signerFlags,
  ...sourceFlags,
  dev: Flags.boolean({ summary: 'Include dev_dependencies' }),
  force: Flags.boolean({ summary: 'Send although the plan says no' }),
};

export const recipeFlags = {
  'snarkos-version': Flags.string({
    helpValue: 'VERSION',
    summary: 'The snarkOS release to use, in place of the pinned one',
  }),
  'snarkos-features': Flags.string({
    ...repeatable,
    delimiter: ',',
    helpValue: 'A,B',
    summary: 'More cargo features for the snarkOS build',
  }),
};

export const networkFlags = {
  ...locationFlags,
  engine: Flags.option({
    options: ENGINES,
    summary: 'What runs the chain (default: devnode, or snarkos with --validators)',
  })(),
  runtime: Flags.option({ options: RUNTIMES, summary: 'Where the nodes run (default: process)' })(),
  validators: Flags.integer({
    aliases: ['num-validators'],
    helpValue: 'N',
    summary: 'Run snarkOS with this many validators, 4 or more',
  }),
  clients: Flags.integer({ aliases: ['num-clients'], helpValue: 'N', summary: 'And this many clients' }),
  network: Flags.string({
    char: 'n',
    options: [...NETWORKS, '0', '1', '2'],
    helpValue: 'testnet|mainnet|canary',
    summary: 'Whose rules apply (default: testnet)',
  }),
  'consensus-heights': Flags.string({
    helpValue: 'LIST',
    summary: 'Where the consensus versions start: 0,1,2,… or v9=40,v14=200',
  }),
  'consensus-version': Flags.integer({ helpValue: 'N', summary: 'Hold the chain at this version' }),
  deploy: Flags.string({
    ...repeatable,
    helpValue: 'PATH',
    summary: 'Deploy this project, workspace or .aleo file once ready',
  }),
  ...sourceFlags,
  snapshot: Flags.string({ helpValue: 'FILE', summary: 'Start from a snapshot, by file or by name' }),
  cold: Flags.boolean({ summary: 'Run from genesis, without the cache of chains' }),
  'clear-storage': Flags.boolean({ char: 'c', summary: 'Discard the stored chain first' }),
  snarkos: Flags.string({ helpValue: 'PATH', summary: 'Your own snarkOS binary' }),
  install: Flags.boolean({ summary: 'Install the engine if it is missing' }),
  ...recipeFlags,
  image: Flags.string({ helpValue: 'REF', summary: 'Docker, swarm: your own image, with the engine on its PATH' }),
  cpus: number({ helpValue: 'N', summary: 'Docker, swarm: cores for each node' }),
  memory: Flags.integer({ helpValue: 'MB', summary: 'Docker, swarm: megabytes for each node' }),
  'host-label': Flags.string({ helpValue: 'KEY[=VALUE]', summary: 'Swarm: use only the hosts with this label' }),
  host: Flags.string({ helpValue: 'IP', summary: 'The address that REST listens on (default: 127.0.0.1)' }),
  'allow-origin': Flags.string({
    ...repeatable,
    helpValue: 'ORIGIN',
    summary: 'Let this web page or extension use the endpoint, besides those on localhost',
  }),
  'block-time': number({ helpValue: 'SECONDS', summary: 'Devnode: make blocks on a timer' }),
  'manual-blocks': Flags.boolean({ summary: 'Devnode: make blocks only on `advance`' }),
  'rest-port': Flags.integer({ helpValue: 'PORT', summary: "The endpoint's port (default: 3030, or the next free)" }),
  'node-port': Flags.integer({ helpValue: 'PORT', summary: 'The first peer port (default: 4130)' }),
  'bft-port': Flags.integer({ helpValue: 'PORT', summary: 'The first BFT port (default: 5000)' }),
  'metrics-port': Flags.integer({ helpValue: 'PORT', summary: 'The first metrics port (default: 9000)' }),
  restart: Flags.boolean({ allowNo: true, summary: 'Start a node again when it dies (default: yes)' }),
  'warm-builder': Flags.boolean({
    allowNo: true,
    summary: 'Warm the transaction builder up before it is needed (default: yes)',
  }),
  timeout: number({ helpValue: 'SECONDS', summary: 'How long to wait for the network to be ready (default: 300)' }),
  verbosity: Flags.integer({
    char: 'v',
    helpValue: 'N',
    summary: "snarkOS's log verbosity (default: 1); the devnode always logs all",
  }),
  yes: Flags.boolean({ char: 'y', summary: "Accepted for Leo's sake; nothing is ever asked" }),
  tmux: Flags.boolean({ summary: 'Open the dashboard and each log in tmux' }),
};
