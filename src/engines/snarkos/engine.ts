import { join } from 'node:path';
import { MIN_VALIDATORS } from '../../chain/committee.js';
import { PINNED_VERSION_COUNT } from '../../config/heights.js';
import { NETWORKS, type NetworkName } from '../../config/options.js';
import type { Placement, Executable } from '../../config/placement.js';
import type { NodeId } from '../../config/topology.js';
import { DevnetError } from '../../errors.js';
import { namesIn, remove } from '../../support/files.js';
import type { Engine } from '../engine.js';
import { ledgerIn, prepareLedger } from '../ledger.js';
import { checkBuildTools } from './build-tools.js';
import { assertCanJoin, claimedValidators, genesisAdvisories, placeGenesis } from './genesis.js';
import { listSnarkos, SNARKOS_VERSION } from './install.js';
import { assertChosen, locateSnarkos } from './locate.js';
import { consensusFactIn } from './log.js';
import { cannotMix, countNodes, nameNodes, SETTINGS } from './nodes.js';

const dataIn = (chainDir: string): string => join(chainDir, 'data');

/** Every `snarkos start` of ours has these arguments. It writes no log file, since we keep its output. */
function startArguments(network: NetworkName, index: number, validators: number, chainDir: string): string[] {
  return [
    ...['start', '--nodisplay', '--nobanner', '--noupdater', '--logfile', '/dev/null'],
    ...['--network', String(NETWORKS.indexOf(network))],
    ...['--dev', String(index), '--dev-num-validators', String(validators)],
    ...['--ledger-storage', ledgerIn(chainDir), '--node-data-storage', dataIn(chainDir)],
  ];
}

/** Why a transaction is rejected is logged at a level that would flood the log, so that one module is turned up alone. */
function logArguments(verbosity: number): string[] {
  if (verbosity >= 2) return ['--verbosity', String(verbosity)];
  const quiet = ['mio', 'tokio_util', 'hyper', 'reqwest', 'want', 'h2', 'tower', 'axum', 'ureq', 'rustls'];
  const filters = [...quiet, 'snarkos_node_tcp'].map((module) => `${module}=off`);
  return ['--log-filter', [verbosity ? 'debug' : 'info', 'snarkvm_synthesizer::vm::finalize=trace', ...filters].join()];
}

function roleArguments(node: NodeId, { listen, peers }: Placement): string[] {
  if (node.role === 'client') return ['--client'];
  const validators = peers.filter((peer) => peer.id.role === 'validator').map((peer) => peer.bft);
  return [
    ...['--validator', '--no-dev-txs', '--bft', listen.bft, '--validators', validators.join(',')],
    ...['--metrics', '--metrics-ip', listen.metrics],
  ];
}

/** Given a list of one height, snarkOS ends at once and says how many it wants. */
async function countVersions(executable: Executable, banner: string, scratchDir: string): Promise<number | undefined> {
  if (!banner.includes('test_network')) {
    throw new DevnetError(
      'ENGINE_UNUSABLE',
      `${executable.label} was built without the test_network feature, which a development network needs`,
      ['use the one from `aleo-devnet engine install snarkos`, or build yours with --features test_network'],
    );
  }
  await placeGenesis(scratchDir, 'testnet', MIN_VALIDATORS);
  const alone = ['--client', '--norest', '--node', '127.0.0.1:0', '--peers', '127.0.0.1:1'];
  const output = await executable.run(scratchDir, (seen) => ({
    args: [...startArguments('testnet', 0, MIN_VALIDATORS, seen), ...alone],
    env: { CONSENSUS_VERSION_HEIGHTS: '0', TMPDIR: seen, HOME: seen },
  }));
  return Number(/Expected exactly (\d+) ConsensusVersion/.exec(output)?.[1]) || undefined;
}

export const snarkos: Engine = {
  kind: 'snarkos',
  binaryName: 'snarkos',
  description: 'snarkOS runs validators',
  settings: SETTINGS,
  mines: false,
  // The user's own build may demand proofs, and the SDK's do not verify under the newest versions.
  usualVersion: PINNED_VERSION_COUNT,
  firstHeight: () => 0,
  megabytesPerNode: 205,
  countNodes,
  nodes: nameNodes,
  portsOf: (node) => (node.role === 'validator' ? ['rest', 'node', 'bft', 'metrics'] : ['rest', 'node']),
  assertCanJoin,
  cannotMix,
  advisories: genesisAdvisories,
  locate: locateSnarkos,
  assertChosen,
  countVersions,
  list: listSnarkos,
  checks: { 'build tools': checkBuildTools },
  factIn: consensusFactIn,
  tokenFile: join(dataIn('.'), 'jwt_secret'),

  async prepare(chainDir, scratchDir, { network, validators }, node) {
    await prepareLedger(chainDir);
    await placeGenesis(scratchDir, network, validators, claimedValidators(node, validators));
    // Remembered peers may be another network's by now, with the same genesis and the same keys.
    // `--trusted-peers-only` is no way out: with it, validators drop each other at every heartbeat.
    const peerCaches = namesIn(dataIn(chainDir)).filter((name) => name.includes('peer'));
    await Promise.all(peerCaches.map((name) => remove(join(dataIn(chainDir), name))));
  },

  // Verbosity 1 is the lowest that says why a proposal was skipped.
  invocation: (node, placement, { network, validators, consensusHeights, engineVersion, verbosity = 1 }) => ({
    args: [
      ...startArguments(network, node.index, claimedValidators(node, validators), placement.chainDir),
      ...logArguments(verbosity),
      ...['--rest', placement.listen.rest, '--rest-rps', '1000000'],
      ...['--node', placement.listen.node, '--peers', placement.peers.map((peer) => peer.node).join(',')],
      ...roleArguments(node, placement),
    ],
    env: { CONSENSUS_VERSION_HEIGHTS: consensusHeights.join(','), TMPDIR: placement.scratchDir },
    // Proving keys are large, so those stay where the user has them.
    ownHome: engineVersion === SNARKOS_VERSION ? undefined : { sharing: ['.aleo/resources'] },
  }),
};
