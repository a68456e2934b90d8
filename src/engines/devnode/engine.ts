import { developmentSigner } from '../../config/accounts.js';
import type { Engine } from '../engine.js';
import { ledgerIn, prepareLedger } from '../ledger.js';

export const DEVNODE_VERSION = '0.2.5';

export const devnode: Engine = {
  kind: 'devnode',
  binaryName: 'aleo-devnode',
  mines: true,
  opensAt: 22,
  megabytesPerNode: 170,
  portsOf: () => ['rest'],
  prepare: prepareLedger,
  invocation: (_node, { listen, chainDir }, { verbosity = 0, holdBlocks, consensusHeights }) => ({
    args: [
      'start',
      `--socket-addr=${listen.rest}`,
      `--verbosity=${Math.min(verbosity, 2)}`,
      `--storage=${ledgerIn(chainDir)}`,
      ...(holdBlocks ? ['--manual-block-creation'] : []),
    ],
    env: { PRIVATE_KEY: developmentSigner(0).privateKey, CONSENSUS_VERSION_HEIGHTS: consensusHeights.join(',') },
  }),
};
