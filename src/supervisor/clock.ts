import { chainReplaced } from '../chain/client.js';
import { setFaketime } from '../engines/faketime.js';
import { DevnetError } from '../errors.js';
import { clockLibraryFor, readClockOffset, writeClockOffset } from '../storage/clock.js';
import { writeManifest } from '../storage/manifest.js';
import type { Network } from './network.js';
import type { SupervisedNode } from './node.js';
import type { CallRequest } from './protocol.js';
import { awaitAnswers } from './readiness.js';

const DAY_SECONDS = 86_400;
/** A larger offset is taken for a typing mistake, such as milliseconds. */
const MAX_YEARS = 100;
const REQUEST_TIMEOUT_MS = 30_000;

/** Moves the chain's clock forward. It makes no block. */
export async function moveClock(network: Network, request: CallRequest<'moveClock'>): Promise<void> {
  const { engine, plan, nodes, chain, state, copies, changes, progress } = network;
  const { seconds, chainId = chain.id } = request;
  const [node] = nodes.list;
  if (!engine.mines || !node) {
    throw new DevnetError('UNSUPPORTED', "The validators' clock cannot be moved: their rounds run on real time", [
      'use the devnode, without --validators',
      'or shorten the wait in the program, as with --substitute 86400i64=20i64',
    ]);
  }
  await clockLibraryFor(plan.manifest.runtime, 'Moving the clock needs');
  const move = async (): Promise<void> => {
    if (chainId !== chain.id) throw chainReplaced();
    // Until a start has finished, its chain may still go into the cache.
    if (progress.current.phase !== 'ready')
      throw new DevnetError('BUSY', 'The network is still starting', [
        'try again when `aleo-devnet status` says ready',
      ]);
    await chain.withoutWrites(() => addToClock(network, node, seconds));
  };
  // No revert may replace the ledger meanwhile, and no checkpoint may copy it.
  await state.exclusively(() => copies.run(() => changes.run(move)));
}

async function addToClock(network: Network, node: SupervisedNode, seconds: number): Promise<void> {
  const { folder, plan } = network;
  const chainDir = folder.chainOf(node.id.name);
  const before = readClockOffset(chainDir);
  const offset = before + seconds;
  if (offset > MAX_YEARS * 365.25 * DAY_SECONDS) {
    const message = `That puts the clock ${offset} seconds ahead, and it goes ${MAX_YEARS} years ahead at most`;
    throw new DevnetError('LIMIT_EXCEEDED', message, [`give seconds, of which a day has ${DAY_SECONDS}`]);
  }
  // The offset is stored before the node sees it, so that after a kill no block is later than the clock.
  await node.whileFrozen(async () => {
    await writeClockOffset(chainDir, offset);
    await writeManifest(folder, plan.manifest);
    await setFaketime(chainDir, offset);
  });
  if (before > 0 || (await restartUnderFaketime(network, node, offset))) return;
  await writeClockOffset(chainDir, 0);
  await writeManifest(folder, plan.manifest);
  throw new DevnetError('UNSUPPORTED', `${plan.program} does not load libfaketime, so its clock cannot be moved`, [
    'if it is a shim that clears the environment, put the real binary first on the PATH',
  ]);
}

/** Gives false if the new process lacks the library. The gateway sends it the held transactions again. */
async function restartUnderFaketime(network: Network, node: SupervisedNode, offset: number): Promise<boolean> {
  await node.perform('restart');
  const [status] = await awaitAnswers(network, [node]);
  const asked = Date.now();
  const answer = await fetch(status?.endpoint ?? '', {
    method: 'HEAD',
    signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
  });
  // The header shows the node's clock without a block. It is in whole seconds, and may be one old.
  return Date.parse(answer.headers.get('date') ?? '') > asked + (offset - 2) * 1000;
}
