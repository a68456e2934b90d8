import { join } from 'node:path';
import { DevnetError, hasCode } from '../errors.js';
import { connectedStake, furthest, hasQuorum } from '../health/health.js';
import { copyLedger } from '../storage/ledger-copy.js';
import { finishAll, poll } from '../support/async.js';
import { remove } from '../support/files.js';
import { copyTip } from './copy-tip.js';
import type { Network } from './network.js';
import type { SupervisedNode } from './node.js';
import { awaitAnswers } from './readiness.js';
import { reconcileLedgers, spreadLedger } from './reconcile-ledgers.js';
import type { Spares } from './spares.js';

const ATTEMPTS = 3;
const REQUEST_TIMEOUT_MS = 30_000;
const NEXT_BLOCK_MS = 60_000;

/** A change to a copy of the ledger, which then takes the ledger's place. */
export interface LedgerEdit {
  apply(chainDir: string, height: number): Promise<void>;
  /** Throws unless the change shows in a node that has opened the copy. */
  check(node: { endpoint: string }): Promise<void>;
}

function stoppedMeanwhile(): DevnetError {
  return new DevnetError('NODE_STATE', 'Nothing was set, since the node stopped meanwhile', [
    'see `aleo-devnet status`, and try again',
  ]);
}

/** The node answers from its old ledger until a spare has opened the new one. */
export async function editLoneLedger(network: Network, spares: Spares, edit: LedgerEdit): Promise<void> {
  const { health, ports } = network;
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    let height = 0;
    const spare = await spares.bootOn(async (chainDir) => {
      ({ height } = await copyTip(network, chainDir));
      await edit.apply(chainDir, height);
    });
    let isPromoted = false;
    try {
      await edit.check({ endpoint: ports.endpointAt(spare.restPort) });
      const running = health.lastKnown().find(({ state }) => state === 'running');
      if (!running) throw stoppedMeanwhile();
      // A tool may have sent to the node's own port, and the copy would lack that block.
      if ((await health.clientOf(running, REQUEST_TIMEOUT_MS).height()) !== height) continue;
      isPromoted = true;
      await spares.takeOver(spare);
      return void (await health.probe());
    } catch (error) {
      throw !isPromoted && hasCode(error, 'REQUEST_FAILED') ? stoppedMeanwhile() : error;
    } finally {
      if (!isPromoted) await spares.end(spare);
    }
  }
  throw new DevnetError('BUSY', "Nothing was set, since blocks keep coming through the node's own port", [
    "send to the network's endpoint, which `aleo-devnet status` shows",
  ]);
}

/** Stops the nodes, and copies the furthest ledger. `last` stops last, so that its height can be read. */
async function stopAndCopy(network: Network, last: string, to: string): Promise<number> {
  const { folder, nodes, health } = network;
  await finishAll(nodes.list.filter(({ id }) => id.name !== last).map((node) => node.perform('stop')));
  const told = furthest(await health.probe())?.height ?? -1;
  await nodes.all('stop');
  // Another node may have shown a block that this one never got.
  const height = told >= health.servedHeight ? told : await reconcileLedgers(network);
  await copyLedger(folder.chainOf(last), to);
  return height;
}

/** Waits for a block if one can come, since validators take no transaction until they have found each other. */
async function awaitNextBlock({ health, progress }: Network, height: number): Promise<void> {
  const isOver = async (): Promise<boolean> => {
    const nodes = await health.probe();
    return !hasQuorum(connectedStake(nodes)) || (furthest(nodes)?.height ?? 0) > height;
  };
  await poll(isOver, { intervalMs: 200, timeoutMs: NEXT_BLOCK_MS, signal: progress.stopping.signal });
}

/** All nodes stop and get one ledger. Those that were stopped or paused on purpose are so again afterwards. */
export async function editValidatorLedgers(network: Network, source: string, edit: LedgerEdit): Promise<void> {
  const { folder, nodes, progress } = network;
  const wanted = nodes.list.filter(({ state }) => state !== 'stopped' && state !== 'failed');
  const paused = wanted.filter(({ state }) => state === 'paused');
  const perform = (some: SupervisedNode[], action: 'start' | 'pause'): Promise<unknown> =>
    finishAll(some.map((node) => node.perform(action)));
  const work = folder.newScratchPath();
  const [before, edited] = [join(work, 'before'), join(work, 'edited')];
  const wasHolding = progress.current.phase === 'holding';
  let height = 0;
  let isReplaced = false;

  async function editAndStart(): Promise<void> {
    height = await stopAndCopy(network, source, before);
    await copyLedger(before, edited);
    await edit.apply(edited, height);
    isReplaced = true;
    await spreadLedger(network, edited);
    await perform(wanted, 'start');
    const [first] = await awaitAnswers(network, wanted);
    if (first) await edit.check(first);
  }

  async function goBack(): Promise<void> {
    if (isReplaced) {
      await nodes.all('stop');
      await spreadLedger(network, before);
    }
    await perform(wanted, 'start');
    await awaitAnswers(network, wanted);
  }

  progress.enter('nodes');
  try {
    await editAndStart();
  } catch (error) {
    await goBack();
    throw error;
  } finally {
    try {
      await perform(paused, 'pause');
      await awaitNextBlock(network, height);
    } finally {
      progress.enter(wasHolding ? 'holding' : progress.readyPhase);
      await remove(work);
    }
  }
}
