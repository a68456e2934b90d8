import { ChainClient } from '../chain/client.js';
import { fitHeights, reachedHeights } from '../config/heights.js';
import { option, text } from '../config/options-schema.js';
import { MAX_DELAY_MS } from '../config/options.js';
import { resolveBinary } from '../config/settings.js';
import type { SupervisorClient } from '../connection/client.js';
import type { Context } from '../connection/context.js';
import { ENGINE_BY_KIND } from '../engines/engines.js';
import { DevnetError } from '../errors.js';
import { warn, type Control } from '../events.js';
import { quorumLossWarning } from '../health/health.js';
import { exitFailure } from '../health/node-failure.js';
import { validatorsOf, type NetworkStatus } from '../health/status.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';
import { adviseNodeLogs, keepLogs } from '../storage/kept-logs.js';
import type { EngineSwap, NodeAction } from '../supervisor/protocol.js';
import { finishAll, poll } from '../support/async.js';
import { operation } from './operation.js';

const CATCH_UP_TIMEOUT_MS = 300_000;

/** Returns when the node answers again, and, if `inStep`, when it has also committed a new block with the others. */
export async function awaitReturn(
  supervisor: SupervisorClient,
  name: string,
  inStep: boolean,
  { emit, signal }: Control,
  leastRestartsAllowed = 0,
): Promise<void> {
  let before: { restarts: number; tip?: number } | undefined;
  const isBack = async (): Promise<boolean> => {
    const status = await supervisor.status();
    const node = status.nodes.find((each) => each.name === name);
    before ??= { restarts: node?.restarts ?? 0 };
    // A client that a validator happens to dial may need one restart before it can follow the chain.
    const restartsAllowed = Math.max(leastRestartsAllowed, inStep && node?.role === 'client' ? 1 : 0);
    if (node?.state === 'restarting' && restartsAllowed > 0) return false;
    if (node?.state !== 'running' || node.restarts > before.restarts + restartsAllowed) {
      keepLogs(supervisor.folder);
      throw exitFailure(supervisor.folder, name, status.engine, node?.lastFailure?.split('\n')[0] ?? 'no reason');
    }
    if (node.height === null || !inStep || !status.stake) return node.height !== null;
    before.tip ??= status.height ?? 0;
    emit({ type: 'detail', text: `block ${node.height} of ${status.height}` });
    if (node.height <= before.tip || node.height < (status.height ?? 0)) return false;
    return ChainClient.forNode(node.endpoint, status.network, { signal }).isSynced();
  };
  if (await poll(isBack, { intervalMs: 200, timeoutMs: CATCH_UP_TIMEOUT_MS, signal })) return;
  throw new DevnetError(
    'START_TIMEOUT',
    `${name} was not back after ${CATCH_UP_TIMEOUT_MS / 1000} s`,
    adviseNodeLogs(supervisor.folder, name),
  );
}

export const partition = operation({}, async (network, _, names: string[]) => {
  await (await network.supervisor()).partition({ names });
});

export const act = operation({}, async (network, _, name: string, action: NodeAction) => {
  const supervisor = await network.supervisor();
  const message = quorumLossWarning(await supervisor.status(), name, action);
  if (message) network.control.emit({ type: 'warning', message });
  await supervisor.node({ name, action });
  if (action === 'start' || action === 'restart') await awaitReturn(supervisor, name, false, network.control);
});

export const delay = operation({}, async (network, _, name: string, milliseconds: number) => {
  if (!Number.isInteger(milliseconds) || milliseconds < 0 || milliseconds > MAX_DELAY_MS)
    throw new DevnetError('USAGE', `A delay cannot be ${milliseconds} ms`, [
      `give a whole number from 0 to ${MAX_DELAY_MS}`,
    ]);
  const supervisor = await network.supervisor();
  const { nodes } = await supervisor.status();
  await supervisor.delay({ name, milliseconds });
  if (nodes.some((node) => node.name === name && node.state === 'running'))
    await awaitReturn(supervisor, name, false, network.control);
});

export interface Replacement {
  /** The snarkOS binary that the nodes run from now on. */
  snarkos?: string;
  /** The Docker image that the nodes run from now on. */
  image?: string;
}

async function prepareSwap(
  context: Context,
  status: NetworkStatus,
  { snarkos: path, image }: Replacement,
  control: Control,
): Promise<EngineSwap> {
  const runtime = RUNTIME_BY_KIND[status.runtime];
  if (path !== undefined && image !== undefined)
    throw new DevnetError('USAGE', 'The nodes can get a binary or an image, and not both', ['give one of them']);
  if (image !== undefined && !runtime.settings.includes('image'))
    throw new DevnetError('UNSUPPORTED', `The ${status.runtime} runtime runs no images`, ['use --snarkos PATH']);
  if (path !== undefined && !ENGINE_BY_KIND[status.engine].settings.includes('snarkos'))
    throw new DevnetError('UNSUPPORTED', 'A devnode cannot run a snarkOS binary', [
      'start a network with --validators 4',
    ]);
  const { cwd, cacheDir } = context.surroundings;
  const snarkos = path && resolveBinary(cwd, path);
  const provider = (await import('../engines/provider.js')).providerOf(status.engine, { snarkos }, cacheDir, control);
  const { program, build } = await runtime.provide(provider, context.folder.path, control, { image, keepsChain: true });
  const { length } = reachedHeights(status.consensusHeights);
  if (build.consensusVersions < length) {
    throw new DevnetError(
      'SETTINGS_MISMATCH',
      `The chain has ${length} consensus versions, and ${path ?? image} has ${build.consensusVersions}`,
      ['start a fresh network with that binary'],
    );
  }
  // A newer engine's own versions stay held back, since the nodes that still run the older one lack them.
  const consensusHeights = fitHeights(status.consensusHeights, build.consensusVersions);
  return { program, snarkos, image, engineVersion: build.version, consensusHeights };
}

const replacement = {
  snarkos: option(text, 'Roll this binary through', 'PATH'),
  image: option(text, 'Docker, swarm: roll this image through', 'REF'),
};

async function restart(supervisor: SupervisorClient, names: string[], swap?: EngineSwap): Promise<void> {
  if (names.length > 1) await finishAll(names.map((name) => supervisor.node({ name, action: 'stop' })));
  await finishAll(names.map((name) => supervisor.node({ name, action: 'restart', swap })));
}

/** Restarts one node at a time, each only when the one before is in step again, so that blocks keep coming. */
export const restartAll = operation(replacement, async (network, options: Replacement) => {
  const { control } = network;
  const supervisor = await network.supervisor();
  const uninterrupted = supervisor.until(undefined);
  const replaces = (options.snarkos ?? options.image) !== undefined;
  const status = await supervisor.status();
  const swap = replaces ? await prepareSwap(await network.context(), status, options, control) : undefined;
  const down = validatorsOf(status).find((node) => node.state !== 'running');
  if (down || status.stall) {
    throw new DevnetError(
      'NODE_STATE',
      `A rolling restart needs every validator, and ${down ? `${down.name} is ${down.state}` : 'the chain is stalled'}`,
      ['see `aleo-devnet status`'],
    );
  }
  const running = status.nodes.filter((node) => node.state === 'running').map(({ name }) => name);
  const together = swap && ENGINE_BY_KIND[status.engine].cannotMix?.(status.engineVersion, swap.engineVersion);
  if (together) {
    const problem = `Validators of ${status.engineVersion} and ${swap.engineVersion} cannot connect to each other`;
    warn(control, `${problem}, so all restart at once, and no block comes meanwhile`);
  } else {
    for (const name of running) {
      const loss = quorumLossWarning(status, name, 'restart');
      if (loss) warn(control, loss);
    }
  }
  // Such nodes must not be left on a binary that the network does not know of, so nothing interrupts their restart.
  const client = together ? uninterrupted : supervisor;
  for (const names of together ? [running] : running.map((name) => [name])) {
    control.emit({ type: 'phase', title: `Restarting ${names.join(', ')}` });
    await restart(client, names, swap);
    try {
      for (const name of names) await awaitReturn(client, name, true, { ...control, signal: client.signal });
    } catch (error) {
      if (!swap || client.signal?.aborted) throw error;
      await restart(uninterrupted, names);
      const own = `the network's own ${swap.image ? 'image' : 'binary'}`;
      warn(control, `${names.join(', ')} ${together ? 'are' : 'is'} back on ${own}`);
      throw error;
    }
  }
  if (swap) await uninterrupted.keepEngine(swap);
});
