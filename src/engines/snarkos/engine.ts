import { join } from 'node:path';
import { NETWORKS, type NetworkName } from '../../config/options.js';
import type { Placement } from '../../config/placement.js';
import type { NodeId } from '../../config/topology.js';
import { namesIn, remove } from '../../support/files.js';
import type { Engine } from '../engine.js';
import { ledgerIn, prepareLedger } from '../ledger.js';
import { placeGenesis } from './genesis.js';

export const SNARKOS_VERSION = '4.9.1';
export const MIN_VALIDATORS = 4;
export const MAX_VALIDATORS: Record<NetworkName, number> = { mainnet: 40, testnet: 100, canary: 100 };

const dataIn = (chainDir: string): string => join(chainDir, 'data');

/** What every `snarkos start` of ours has. Its log is taken from its output. */
export function startArguments(network: NetworkName, index: number, validators: number, chainDir: string): string[] {
  return [
    ...['start', '--nodisplay', '--nobanner', '--noupdater', '--logfile', '/dev/null'],
    ...[
      '--network',
      String(NETWORKS.indexOf(network)),
      '--dev',
      String(index),
      '--dev-num-validators',
      String(validators),
    ],
    ...['--ledger-storage', ledgerIn(chainDir), '--node-data-storage', dataIn(chainDir)],
  ];
}

function roleArguments(node: NodeId, { listen, peers }: Placement): string[] {
  if (node.role === 'client') return ['--client'];
  const validators = peers.filter((peer) => peer.id.role === 'validator').map((peer) => peer.bft);
  return [
    '--validator',
    '--no-dev-txs',
    '--bft',
    listen.bft,
    '--validators',
    validators.join(','),
    '--metrics',
    '--metrics-ip',
    listen.metrics,
  ];
}

export const snarkos: Engine = {
  kind: 'snarkos',
  binaryName: 'snarkos',
  mines: false,
  opensAt: 0,
  megabytesPerNode: 205,
  portsOf: (node) => (node.role === 'validator' ? ['rest', 'node', 'bft', 'metrics'] : ['rest', 'node']),

  async prepare(chainDir, scratchDir, { network, validators }) {
    await prepareLedger(chainDir);
    await placeGenesis(scratchDir, network, validators);
    // Remembered peers may be another network's by now, with the same genesis and the same keys.
    // `--trusted-peers-only` is no way out: with it, validators drop each other at every heartbeat.
    const peerCaches = namesIn(dataIn(chainDir)).filter((name) => name.includes('peer'));
    await Promise.all(peerCaches.map((name) => remove(join(dataIn(chainDir), name))));
  },

  // Verbosity 1 is the lowest that says why a proposal was skipped.
  invocation: (node, placement, { network, validators, consensusHeights, verbosity = 1 }) => ({
    args: [
      ...startArguments(network, node.index, validators, placement.chainDir),
      ...['--verbosity', String(verbosity), '--rest', placement.listen.rest, '--rest-rps', '1000000'],
      ...['--node', placement.listen.node, '--peers', placement.peers.map((peer) => peer.node).join(',')],
      ...roleArguments(node, placement),
    ],
    env: { CONSENSUS_VERSION_HEIGHTS: consensusHeights.join(','), TMPDIR: placement.scratchDir },
  }),
};
