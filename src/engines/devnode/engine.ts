import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { developmentSigner } from '../../config/accounts.js';
import { PINNED_VERSION_COUNT } from '../../config/heights.js';
import { defaultHeights } from '../../config/resolve-heights.js';
import { DevnetError } from '../../errors.js';
import { packagePath, writeAtomically } from '../../support/files.js';
import type { Engine } from '../engine.js';
import { GENESIS_FILE, genesisFileIn, genesisOf, ledgerIn, prepareLedger } from '../ledger.js';
import { abortIn } from '../log-format.js';
import { installDevnode, listDevnodes } from './install.js';

// Most of a boot is 130 MB of hash tables. From one heap that grows by large steps, glibc gives those huge pages.
const HUGE_PAGES = Object.entries({ hugetlb: 1, arena_max: 1, top_pad: 2 ** 24, mmap_threshold: 2 ** 22 })
  .map(([name, value]) => `glibc.malloc.${name}=${value}`)
  .join(':');

// It mines its first blocks by calling itself over HTTP, with a client that would use a proxy, and that panics on a
// system with no root certificate, such as a bare image.
const ANY_CERTIFICATE = 'root.pem';

export const devnode: Engine = {
  kind: 'devnode',
  binaryName: 'aleo-devnode',
  description: 'The devnode is a single process',
  settings: ['genesis', 'blockTime', 'manualBlocks'],
  mines: true,
  usualVersion: PINNED_VERSION_COUNT,
  // It mines to the usual start of its last version, whatever the heights are.
  firstHeight: (versionCount) => defaultHeights(versionCount).at(-1) ?? 0,
  megabytesPerNode: 170,
  countNodes(network, { blockTime, manualBlocks }) {
    if (blockTime !== undefined && manualBlocks)
      throw new DevnetError('INVALID_SETTINGS', 'Blocks cannot come both on a timer and only on `advance`', [
        'leave out --block-time or --manual-blocks',
      ]);
    if (network === 'testnet') return { validators: 0, clients: 0 };
    throw new DevnetError('UNSUPPORTED', `The devnode runs testnet only, not ${network}`, [
      'add --validators 4, which runs snarkOS',
    ]);
  },
  nodes: () => [{ name: 'devnode', role: 'devnode', index: 0 }],
  portsOf: () => ['rest'],
  locate: installDevnode,
  countVersions: async () => PINNED_VERSION_COUNT,
  list: listDevnodes,
  factIn: abortIn,
  answerFor: async (route, sources) => (await import('./routes.js')).answerFor(route, sources),
  // Each block rewrites the stake of every validator, which is most of its cost with the built-in 40.
  genesisFile: ({ genesis }) => (genesis === 'stock' ? undefined : packagePath('templates/genesis/devnode')),
  async prepare(chainDir, scratchDir) {
    await prepareLedger(chainDir);
    await mkdir(scratchDir, { recursive: true });
    await writeFile(join(scratchDir, ANY_CERTIFICATE), (await import('node:tls')).rootCertificates[0] ?? '');
    // A node on another host gets the scratch folder, and not the ledger. Spares share one, and may be reading it.
    if (genesisOf(chainDir) === 'small')
      await writeAtomically(join(scratchDir, GENESIS_FILE), await readFile(genesisFileIn(chainDir)));
  },
  invocation: (_node, { listen, scratchDir }, { genesis, holdBlocks, consensusHeights }) => ({
    args: [
      'start',
      `--socket-addr=${listen.rest}`,
      // Only at its highest verbosity does it say why a transaction is rejected.
      '--verbosity=2',
      // The path is relative to its working folder, so that a revert can move that folder while it runs.
      `--storage=${ledgerIn('.')}`,
      ...(genesis === 'small' ? [`--genesis-path=${join(scratchDir, GENESIS_FILE)}`] : []),
      ...(holdBlocks ? ['--manual-block-creation'] : []),
    ],
    env: {
      PRIVATE_KEY: developmentSigner(0).privateKey,
      CONSENSUS_VERSION_HEIGHTS: consensusHeights.join(','),
      SSL_CERT_FILE: join(scratchDir, ANY_CERTIFICATE),
      // Under a user's RUST_BACKTRACE, each answer of "not there" would walk the stack. A panic still does.
      RUST_LIB_BACKTRACE: '0',
      GLIBC_TUNABLES: HUGE_PAGES,
      NO_PROXY: '*',
      no_proxy: '*',
    },
  }),
};
