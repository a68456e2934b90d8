import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { NetworkFolder } from '../../src/storage/folder.js';
import { Checkpoints } from '../../src/supervisor/checkpoints.js';
import { addNode, removeNode } from '../../src/supervisor/membership.js';
import { Network } from '../../src/supervisor/network.js';
import { Recovery } from '../../src/supervisor/recovery.js';
import { Spares } from '../../src/supervisor/spares.js';
import { StartupPhases } from '../../src/supervisor/startup.js';
import { fakeRuntime } from './fake-runtime.js';

vi.setConfig({ testTimeout: 30_000 });

const DEVNODE = { engine: 'devnode', validators: 0 };
const VALIDATORS = { engine: 'snarkos', validators: 4 };

/** Begins a start-up on a fake runtime. `events` lists its phases, launches and warm-ups in order. */
function begin(kind, changes = {}, { genesisOf, onLaunch } = {}) {
  const events = [];
  const runtime = fakeRuntime({
    genesisOf,
    onLaunch(node) {
      events.push('launch');
      // The devnode makes its first blocks by itself, unless it is told to hold them.
      if (kind === DEVNODE && node.height === 0 && !node.args.includes('--manual-block-creation')) node.mine(22);
      onLaunch?.(node);
    },
  });
  const chain = { network: 'testnet', clients: 0, consensusHeights: [0], runtime: 'process', engineVersion: '1.0.0' };
  const plan = {
    manifest: { ...kind, ...chain },
    record: {},
    program: 'engine',
    host: '127.0.0.1',
    namedPorts: {},
    anyPorts: true,
    blocks: {},
    restart: true,
    goalHeight: 0,
    warmBuilder: 'never',
    ...changes,
  };
  const folder = new NetworkFolder(mkdtempSync(join(tmpdir(), 'aleo-test-')), 'default');
  const network = new Network(folder, plan, runtime, async () => undefined);
  const { progress, nodes } = network;
  const startup = new StartupPhases(network, async (deployments) => void events.push(`warm up ${deployments}`));
  const checkpoints = new Checkpoints(network, startup, Spares.of(network));
  const recovery = new Recovery(network);
  nodes.onDeath = () => recovery.afterDeath();
  const enter = progress.enter.bind(progress);
  progress.enter = (phase) => {
    events.push(phase);
    enter(phase);
  };
  onTestFinished(async () => {
    progress.stopping.abort();
    await nodes.close();
    await network.changes.run(() => checkpoints.close());
    await nodes.close();
    rmSync(folder.storage, { recursive: true, force: true });
  });
  startup.begin(async () => void events.push('listen'));

  /** Waits for a phase, and throws the error of a start-up that fails first. */
  async function reach(phase) {
    for (let seen = null; seen?.phase !== phase;) {
      seen = await progress.after(seen);
      if (seen.error) throw seen.error;
      if (seen.phase === 'stopping') throw new Error(`The test ended before the phase ${phase}`);
    }
  }
  async function becomeReady() {
    if (kind === VALIDATORS) {
      await reach('blocks');
      for (const node of runtime.running()) node.mine(1);
    }
    await reach(progress.readyPhase);
  }
  const heights = async () => (await network.health.probe()).map((node) => node.height);
  return { ...network, network, startup, checkpoints, events, reach, becomeReady, heights };
}

async function ready(...settings) {
  const run = begin(...settings);
  await run.becomeReady();
  run.progress.finishStart();
  run.events.length = 0;
  return run;
}

describe('start-up', () => {
  test('mines a devnode to its goal, and is ready only once the start has finished', async () => {
    const { events, reach, heights, progress } = begin(DEVNODE, { goalHeight: 30 });
    await reach('programs');
    expect(events).toEqual(['nodes', 'listen', 'nodes', 'launch', 'blocks', 'programs']);
    expect(await heights()).toEqual([30]);
    progress.finishStart();
    expect(progress.current.phase).toBe('ready');
  });

  test('holds a devnode at its genesis, and restarts it unheld when the hold ends', async () => {
    const { events, reach, heights, startup } = begin(DEVNODE, { hold: true });
    await reach('holding');
    expect(await heights()).toEqual([0]);
    startup.holdEnded = true;
    await reach('programs');
    expect(events.slice(3)).toEqual(['launch', 'holding', 'launch', 'blocks', 'programs']);
    expect(await heights()).toEqual([22]);
  });

  test('warms the builder before any node starts, if the plan says so', async () => {
    const { events, becomeReady } = begin(VALIDATORS, { warmBuilder: 'before-nodes' });
    await becomeReady();
    expect(events.slice(0, 6)).toEqual(['nodes', 'listen', 'builder', 'warm up true', 'nodes', 'launch']);
  });

  test('waits until every validator is at the goal', async () => {
    const { reach, runtime, progress, health } = begin(VALIDATORS, { goalHeight: 1 });
    await reach('blocks');
    const [last, ...others] = runtime.running();
    for (const node of others) node.mine(1);
    const probes = vi.spyOn(health, 'probe');
    await vi.waitUntil(() => probes.mock.calls.length >= 3 || progress.isReady, { timeout: 20_000 });
    expect(progress.current).toEqual({ phase: 'blocks', detail: 'block 1 of 1, V1' });
    last.mine(1);
    await reach('programs');
  });

  test('fails when a node dies, and does not restart it', async () => {
    const { reach, nodes } = begin(DEVNODE, {}, { onLaunch: (node) => node.signal('exit code 3') });
    await expect(reach('programs')).rejects.toMatchObject({ message: expect.stringContaining('exit code 3') });
    expect(nodes.list).toMatchObject([{ state: 'failed', restarts: 0 }]);
  });

  test('fails when a validator has another genesis block', async () => {
    const { reach } = begin(VALIDATORS, {}, { genesisOf: (name) => (name === 'validator-2' ? 'ab1other' : 'ab1ours') });
    await expect(reach('blocks')).rejects.toMatchObject({
      message: 'validator-2 has the genesis block ab1other, and validator-0 has ab1ours',
    });
  });

  test('refuses another chain while it is under way, and ends when the network stops', async () => {
    const { reach, startup, progress, changes, events } = begin(DEVNODE, { hold: true });
    await reach('holding');
    expect(() => startup.replaceChain('staged')).toThrow('still starting');
    progress.stopping.abort();
    await changes.run(async () => undefined);
    expect([(await progress.after(null)).phase, events.at(-1)]).toEqual(['stopping', 'holding']);
  });
});

describe('a revert', () => {
  test('puts a spare in the place of a devnode, as often as it is asked', async () => {
    const { checkpoints, nodes, chain, heights } = await ready(DEVNODE);
    await checkpoints.take({ name: 'a' });
    for (let round = 0; round < 2; round++) {
      const [{ handle: old }, oldChainId] = [nodes.list[0], chain.id];
      old.mine(3);
      expect(await checkpoints.revert('a')).toEqual({ height: 22 });
      expect([await heights(), old.isRunning, chain.id === oldChainId]).toEqual([[22], false, false]);
    }
    await nodes.all('restart');
    expect(await heights()).toEqual([22]);
  });

  test.each([
    ['keeps the process of a chain that has had no write', () => undefined, true],
    ['replaces it after a write that made no block', (chain) => chain.write(async () => undefined), false],
  ])('%s', async (_, use, isKept) => {
    const { checkpoints, nodes, chain } = await ready(DEVNODE);
    await checkpoints.take({ name: 'a', lazy: true });
    const [{ handle }, oldChainId] = [nodes.list[0], chain.id];
    await use(chain);
    await checkpoints.revert('a');
    expect([handle.isRunning, chain.id === oldChainId]).toEqual([isKept, false]);
  });

  test('restarts all validators on the furthest ledger of the checkpoint', async () => {
    const { checkpoints, runtime, reach, heights } = await ready(VALIDATORS);
    runtime.running()[2].mine(2);
    expect(await checkpoints.take({ name: 'a' })).toEqual({ height: 3 });
    for (const node of runtime.running()) node.mine(5);
    await checkpoints.revert('a');
    await reach('blocks');
    expect(await heights()).toEqual([3, 3, 3, 3]);
  });
});

describe('a checkpoint', () => {
  const copiesIn = (folder) => readdirSync(folder.scratch).filter((name) => name.startsWith('work-'));

  test('that is released leaves no spare and no copy', async () => {
    const { checkpoints, runtime, folder } = await ready(DEVNODE);
    await checkpoints.take({ name: 'a' });
    expect([runtime.running().length, copiesIn(folder).length]).toEqual([2, 2]);
    await checkpoints.release('a');
    expect([runtime.running().length, copiesIn(folder)]).toEqual([1, []]);
    await expect(checkpoints.revert('a')).rejects.toMatchObject({ code: 'SNAPSHOT_NOT_FOUND' });
  });

  test('is refused if the chain is replaced while it is taken', async () => {
    const { checkpoints, chain, folder } = await ready(DEVNODE);
    const taken = checkpoints.take({ name: 'a' });
    chain.replace();
    await expect(taken).rejects.toMatchObject({ code: 'CHAIN_REPLACED' });
    expect(copiesIn(folder)).toEqual([]);
  });
});

describe('recovery', () => {
  const crash = (nodes) => Promise.all(nodes.map(({ handle }) => handle.signal('SIGKILL')));

  test('gives validators that crashed together the furthest ledger, and leaves a stopped one stopped', async () => {
    const { nodes, events, reach, heights } = await ready(VALIDATORS);
    const [stopped, ...others] = nodes.list;
    await stopped.perform('stop');
    others[1].handle.mine(4);
    await crash(others);
    expect(events).toEqual(['nodes']);
    await reach('ready');
    expect(await heights()).toEqual([null, 5, 5, 5]);
    expect(nodes.list.map((node) => node.restarts)).toEqual([0, 1, 1, 1]);
    await stopped.perform('start');
    expect(await heights()).toEqual([5, 5, 5, 5]);
  });

  test('only restarts validators that crash while another one runs', async () => {
    const { nodes, events } = await ready(VALIDATORS);
    await crash(nodes.list.slice(1));
    expect(nodes.list.map((node) => node.state)).toEqual(['running', 'restarting', 'restarting', 'restarting']);
    expect(events).toEqual([]);
  });

  test('reads the ledgers of a crashed network without a quorum, before all start on the furthest', async () => {
    const runningAtLaunch = [];
    const onLaunch = (node) => {
      if (runningAtLaunch.push(run.runtime.running().length) <= 4 && node.name === 'validator-3') node.mine(7);
    };
    const run = begin(VALIDATORS, { reconcileLedgers: true }, { onLaunch });
    await run.reach('blocks');
    expect(runningAtLaunch).toEqual([1, 2, 1, 2, 1, 2, 3, 4]);
    expect(await run.heights()).toEqual([7, 7, 7, 7]);
  });
});

describe('the set of nodes', () => {
  test('takes a validator that begins at the furthest ledger, and loses it with its ledger', async () => {
    const { network, runtime, folder, heights } = await ready(VALIDATORS);
    runtime.running()[0].mine(2);
    await addNode(network, { name: 'validator-4', role: 'validator', index: 4 });
    expect((await heights()).at(-1)).toBe(3);
    await removeNode(network, 'validator-4');
    expect([runtime.running().length, readdirSync(folder.chain).length]).toEqual([4, 4]);
  });

  test('runs a swapped engine on one node, until the swap is taken back', async () => {
    const { launcher, nodes } = await ready(VALIDATORS);
    const programsAfter = async (swap) => {
      launcher.swapEngine('validator-1', swap);
      await nodes.all('restart');
      return nodes.list.map((node) => node.handle.program).join(' ');
    };
    expect(await programsAfter({ program: 'newer', engineVersion: '2.0.0' })).toBe('engine newer engine engine');
    expect(await programsAfter(undefined)).toBe('engine engine engine engine');
  });
});
