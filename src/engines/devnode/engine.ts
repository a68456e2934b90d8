import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { developmentSigner } from '../../config/accounts.js';
import type { Engine } from '../engine.js';
import { ledgerIn, prepareLedger } from '../ledger.js';

export const DEVNODE_VERSION = '0.2.5';

// It mines its opening blocks by calling itself over HTTP, with a client that would use a proxy, and that panics on a
// system with no root certificate, such as a bare image.
const ANY_CERTIFICATE = 'root.pem';

export const devnode: Engine = {
  kind: 'devnode',
  binaryName: 'aleo-devnode',
  mines: true,
  opensAt: 22,
  megabytesPerNode: 170,
  portsOf: () => ['rest'],
  async prepare(chainDir, scratchDir) {
    await prepareLedger(chainDir);
    await mkdir(scratchDir, { recursive: true });
    await writeFile(join(scratchDir, ANY_CERTIFICATE), (await import('node:tls')).rootCertificates[0] ?? '');
  },
  invocation: (_node, { listen, chainDir, scratchDir }, { verbosity = 0, holdBlocks, consensusHeights }) => ({
    args: [
      'start',
      `--socket-addr=${listen.rest}`,
      `--verbosity=${Math.min(verbosity, 2)}`,
      `--storage=${ledgerIn(chainDir)}`,
      ...(holdBlocks ? ['--manual-block-creation'] : []),
    ],
    env: {
      PRIVATE_KEY: developmentSigner(0).privateKey,
      CONSENSUS_VERSION_HEIGHTS: consensusHeights.join(','),
      SSL_CERT_FILE: join(scratchDir, ANY_CERTIFICATE),
      NO_PROXY: '*',
      no_proxy: '*',
    },
  }),
};
