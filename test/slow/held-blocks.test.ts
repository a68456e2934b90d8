import { execaSync } from 'execa';
import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { PURSE_AND_JAR as deploy } from '../support/calls.js';
import { ACCOUNTS, CLI, eventually, failureOf, printed, rest, sandbox, sharedSandbox } from '../support/sandbox.js';

const count = (net, amount, options) => net.execute('coin_purse', 'count', [amount], options);
const total = (net) => net.mapping('coin_purse', 'minted', ACCOUNTS[0], { decode: true });
const unawaited = { wait: false };
const mint = (net, options) => net.execute('coin_purse', 'mint', [ACCOUNTS[0], 9], options);
const spend = (net, coin, amount) => net.execute('coin_purse', 'spend', [coin, amount], unawaited);
const DOUBLE_SPEND = { code: 'TRANSACTION_ABORTED', message: expect.stringContaining('Double-spending input') };

describe('with manual blocks', () => {
  const box = sharedSandbox();
  let net, start;
  beforeAll(async () => {
    net = await box.start({ deploy, manualBlocks: true });
    start = await net.checkpoint();
  });
  beforeEach(() => start.revert());

  test('transactions wait in the pool, once each, and share the next block', async () => {
    const { endpoint, height, consensusVersion } = await net.status();
    const sent = [await count(net, 1, { wait: false }), await box.json('execute coin_purse count 2u64 --no-wait')];
    const overflow = await count(net, 2n ** 64n - 1n, { wait: false });
    expect([consensusVersion, ...sent.map((each) => each.status), await total(net)]).toEqual([
      19,
      'pending',
      'pending',
      null,
    ]);

    const pool = await rest(endpoint, 'memoryPool/transactions');
    expect(Object.keys(pool)).toEqual([...sent, overflow].map((each) => each.transactionId));
    const body = JSON.stringify(Object.values(pool)[0].data);
    await fetch(`${endpoint}/testnet/transaction/broadcast`, {
      method: 'POST',
      body,
      headers: { 'content-type': 'application/json' },
    });

    await net.advance(1);
    expect([(await net.wait(sent[0])).status, (await box.json(`wait ${sent[1].transactionId}`)).status]).toEqual([
      'accepted',
      'accepted',
    ]);
    expect((await failureOf(net.wait(overflow))).message).toContain('failed at `add r2 r1 into r3`');
    const block = await rest(endpoint, `block/${height + 1}`);
    expect([block.transactions.length, block.aborted_transaction_ids, await total(net)]).toEqual([3, [], 3n]);
    expect(await rest(endpoint, 'memoryPool/transactions')).toEqual({});

    const call = { program: 'coin_purse', function: 'count', inputs: [4], wait: false };
    const holds = (equals) => ({
      expect: { mapping: { program: 'coin_purse', name: 'minted', key: '$accounts.0', equals } },
    });
    const steps = [
      { checkpoint: 'three' },
      { id: 'four', execute: call },
      holds(3),
      { advance: 1 },
      { wait: 'four' },
      holds(7),
      { revert: 'three' },
      holds(3),
    ];
    expect((await box.write({ 'steps.yaml': { steps } }).json('apply steps.yaml')).steps).toHaveLength(8);
  });

  test("steps do not pass on a misspelt name, in silence on a pending call, or across another's revert", async () => {
    const call = { program: 'coin_purse', function: 'count', inputs: [4] };
    box.write({
      'typo.yaml': { steps: [{ execute: { ...call, function: 'coutn' }, fails: true }] },
      'pending.yaml': { steps: [{ execute: { ...call, wait: false } }] },
      'crossed.yaml': { steps: [{ advance: 1 }, { advance: 1 }] },
    });
    expect((await box.error('apply typo.yaml')).suggestions.at(-1)).toContain('fails: INVALID_CALL');
    expect((await box.json('apply pending.yaml')).stderr).toContain('no `wait` step follows');

    // The revert is another process's, and synchronous, so that it lies exactly between the two steps.
    let reverted;
    const revert = () => execaSync(process.execPath, [CLI, 'revert', start.name], { cwd: box.dir, env: box.env });
    const onProgress = ({ type }) => void (type === 'step' && (reverted ??= revert()));
    expect((await failureOf(net.apply('crossed.yaml', { onProgress }))).code).toBe('CHAIN_REPLACED');
  });

  test('a record needs its block, and of two spends of it the second is aborted', async () => {
    const minted = await mint(net, unawaited);
    const [coin] = minted.records;
    expect(await failureOf(spend(net, coin, 1))).toMatchObject({
      code: 'BLOCK_NEEDED',
      message: expect.stringContaining(minted.transactionId),
      suggestions: [expect.stringContaining('aleo-devnet advance')],
    });
    const { height } = await net.advance(1);

    const [winner, loser] = [await spend(net, coin, 1), await spend(net, coin, 2)];
    await count(net, 4, unawaited);
    expect((await net.advance(1)).height).toBe(height + 1);
    expect(await failureOf(net.wait(loser))).toMatchObject(DOUBLE_SPEND);
    expect([(await net.wait(winner)).status, await total(net)]).toEqual(['accepted', 4n]);
    expect((await net.records({ program: 'coin_purse' })).map(({ decoded }) => decoded.worth)).toEqual([8n]);
    expect((await net.status()).pendingTransactions).toBe(0);
  });

  test('a checkpoint keeps what waits, and so does a node that is killed; a revert drops what came later', async () => {
    await count(net, 1, unawaited);
    await using mark = await net.checkpoint();
    const later = await count(net, 10, unawaited);
    await mark.revert();
    const dropped = box.spawn(`wait ${later.transactionId}`, { env: { ALEO_DEVNET_CONFIRM_TIMEOUT: '5' } });
    await count(net, 100, unawaited);
    await net.node('devnode').kill();
    await net.advance(1);
    expect(await total(net)).toBe(101n);
    expect(await dropped).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('a revert or a restore') });

    await mark.revert();
    await net.advance(1);
    expect(await total(net)).toBe(1n);
  });

  test('a call that will not wait says that its top-up needs a block', async () => {
    const as = ACCOUNTS.length - 1;
    const poor = (await net.accounts()).find(({ index }) => index === as)?.balance ?? 0;
    const pay = () => net.fund(0, Math.ceil(poor / 1e6) + 1, { as, ...unawaited });
    expect(await failureOf(pay())).toMatchObject({ code: 'BLOCK_NEEDED', message: expect.stringContaining('top-up') });
    await net.advance(1);
    const sent = await pay();
    await net.advance(1);
    expect((await net.wait(sent)).status).toBe('accepted');
  });

  test('a snapshot and a stop say what they lose, and a call that waits ends with the network', async () => {
    const waiting = box.spawn('execute coin_purse count 1u64');
    await printed(waiting, /Sending/);
    await eventually(async () => expect((await net.status()).pendingTransactions).toBe(1));
    expect((await box.spawn('status')).stdout).toContain('Waiting for a block: 1 transaction');
    expect((await box.json('snapshot save early')).stderr).toContain('lacks 1 transaction');
    expect((await box.json('stop')).stderr).toContain('drops 1 transaction');
    expect((await waiting).stderr).toContain('the network stopped before its outcome was seen');
  });
});

test('with a block time, blocks come by themselves, also past a conflict', async () => {
  await using net = await sandbox().start({ deploy, blockTime: 1 });
  const { height } = await net.status();
  await eventually(async () => expect((await net.status()).height).toBeGreaterThan(height + 2));

  // Should a block come between the two spends, the second is refused at once, and both are tried again.
  await eventually(async () => {
    const [coin] = (await mint(net)).records;
    const [winner, loser] = [await spend(net, coin, 1), await spend(net, coin, 2)];
    expect(await failureOf(net.wait(loser))).toMatchObject(DOUBLE_SPEND);
    expect((await net.wait(winner)).status).toBe('accepted');
  });
  expect((await count(net, 1)).status).toBe('accepted');
});

test.each(['--manual-blocks --validators 4', '--manual-blocks --block-time 1', '--allow-origin example.com'])(
  'start %s is refused',
  async (flags) => expect((await sandbox().error(`start ${flags}`, 2)).code).toBe('INVALID_SETTINGS'),
);
