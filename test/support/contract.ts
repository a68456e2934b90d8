import { readdirSync, statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { ACCOUNTS, eventually, rest } from './sandbox.js';

export async function expectOneChain(net) {
  const { nodes, height, network } = await net.status();
  await eventually(async () => {
    const hashes = await Promise.all(
      nodes.map(async (node) => (await rest(node.endpoint, `block/${height}`, network)).block_hash),
    );
    expect(hashes[0]).toMatch(/^ab1/);
    const now = (await net.status()).nodes.map((node) => `${node.name} at ${node.height} (${node.lastFailure})`);
    expect(hashes, `block ${height}, with ${now.join(', ')}`).toEqual(nodes.map(() => hashes[0]));
  });
}

export const becomes = (net, state) => eventually(async () => expect((await net.status()).state).toBe(state));

/**
 * What every runtime owes a running network of four validators. One whose nodes are `elsewhere` owes refusals in place
 * of what needs their processes or their files.
 */
export function describeRuntimeContract(box, { elsewhere = false } = {}) {
  test('one of four killed: blocks go on, and it returns in step', async () => {
    const net = await box.open();
    await box.json('node kill validator-0');
    await net.advance(2);
    await expectOneChain(net);
    const [{ state, restarts }] = (await net.status()).nodes;
    expect([state, restarts > 0]).toEqual(['running', true]);
  });

  test('the endpoint answers every request while each node in turn is killed, and never goes back', async () => {
    const net = await box.open();
    const { endpoint, nodes } = await net.status();
    const heights = [];
    const done = new AbortController();
    const reading = (async () => {
      for (; !done.signal.aborted && heights.length < 20_000; await setTimeout(20))
        heights.push(await rest(endpoint, 'block/height/latest'));
    })();
    for (const { name } of nodes.slice(0, 2)) {
      await net.node(name).kill();
      await net.advance(1);
      await expectOneChain(net);
    }
    done.abort();
    await reading;
    expect(heights.at(-1)).toBeGreaterThan(heights[0]);
    expect(heights.filter((height) => !Number.isInteger(height))).toEqual([]);
    expect(heights).toEqual(heights.toSorted((one, other) => one - other));
    expect(nodes.map((node) => node.endpoint)).not.toContain(endpoint);
  });

  test('with the first node stopped, it stays down, and transactions go through another', async () => {
    const net = await box.open();
    await net.node('validator-0').stop();
    expect((await net.fund(9, 1)).status).toBe('accepted');
    expect((await net.status()).nodes[0]).toMatchObject({ state: 'stopped', height: null });
    await net.node('validator-0').start();
    await expectOneChain(net);
  });

  if (elsewhere) describeRefusals(box);
  else describeFreezingAndCopying(box);

  test("events tell of rounds, blocks and each node's use; the folder is the user's", async () => {
    const seen = new Set();
    for await (const event of (await box.open()).events()) {
      if (
        event.type === 'details' &&
        event.nodes['validator-1'].peers > 0 &&
        (elsewhere || event.nodes['validator-1'].memoryBytes > 1e7)
      )
        seen.add('details');
      if (event.kind === 'certified' || event.type === 'block') seen.add(event.type);
      if (seen.size === 3) break;
    }
    expect([...seen].sort()).toEqual(['block', 'consensus', 'details']);
    const owners = readdirSync(box.path('.devnet'), { recursive: true }).map(
      (file) => statSync(box.path('.devnet', file), { throwIfNoEntry: false })?.uid ?? process.getuid(),
    );
    expect(new Set(owners)).toEqual(new Set([process.getuid()]));
  });
}

function describeFreezingAndCopying(box) {
  test('a checkpoint has what was sent before it, and a revert takes all nodes back and ends what it overtakes', async () => {
    const net = await box.open();
    await net.fund(12, 1, { wait: false });
    await using mark = await net.checkpoint();
    await net.fund(11, 1);
    const overtaken = net.advance(1000).catch((error) => error.code);
    await mark.revert();
    const balances = [11, 12].map((index) => net.mapping('credits', 'account', ACCOUNTS[index].address));
    expect([await overtaken, ...(await Promise.all(balances))]).toEqual(['CHAIN_REPLACED', null, '1000000u64']);
    await expectOneChain(net);
  });

  test('two paused: a warning, then stalled and why; resumed, the chain moves', async () => {
    const net = await box.open();
    expect((await box.json('node pause validator-2')).stderr).not.toContain('quorum');
    expect((await box.json('node pause validator-3')).stderr).toContain('50% of the stake is connected');

    const { state, stall, height, nodes } = await box.json('status');
    expect([state, stall.down]).toEqual(['stalled', ['validator-2', 'validator-3']]);
    expect(stall.message).toMatch(/validator-2 is paused, validator-3 is paused. 50% .* more than 67%/);
    await expect(
      fetch(`${nodes[3].endpoint}/testnet/block/height/latest`, { signal: AbortSignal.timeout(1000) }),
    ).rejects.toThrow();
    expect((await box.error('fund 1 1')).code).toBe('NETWORK_STALLED');

    await Promise.all(['validator-2', 'validator-3'].map((name) => net.node(name).resume()));
    await net.advance({ toHeight: height + 2 });
    await becomes(net, 'ready');
  });

  test('a read sees a confirmed transaction, though the first node has missed its block', async () => {
    const net = await box.open();
    const first = net.node('validator-0');
    // About every second try leaves it exactly one block behind.
    for (const total of [1, 2, 3, 4]) {
      await first.pause();
      await net.fund(10, 1);
      await first.resume();
      expect(await net.mapping('credits', 'account', ACCOUNTS[10].address)).toBe(`${total}000000u64`);
      await net.advance(1);
    }
    await expectOneChain(net);
  });

  test('a snapshot takes the chain back, and new blocks follow', async () => {
    const net = await box.open();
    const balance = () => net.mapping('credits', 'account', ACCOUNTS[8].address);
    await net.snapshots.save('contract');
    await net.fund(8, 2);
    expect(await balance()).toBe('2000000u64');

    await net.snapshots.restore('contract');
    expect(await balance()).toBeNull();
    await net.advance(1);
    await expectOneChain(net);
  });
}

function describeRefusals(box) {
  test('what needs a process or a ledger is refused, and changes nothing', async () => {
    for (const command of [
      'node pause validator-0',
      'partition validator-0',
      'checkpoint',
      'snapshot save no',
      'node add',
    ])
      expect(await box.error(command, 2), command).toMatchObject({
        code: 'UNSUPPORTED',
        suggestions: [expect.stringContaining('docker')],
      });
    expect((await box.json('status')).nodes.map(({ state }) => state)).toEqual(Array(4).fill('running'));
  });
}
