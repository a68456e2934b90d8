// The SDK's own clients of the delegated prover and the record scanner, given only the network's endpoint.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cryptoBoxSeal } from '@serenity-kit/noble-sodium';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { V8_FLAGS } from '../../src/builder/process.js';
import { program } from '../support/programs.js';
import { ACCOUNTS, rest, ROOT, sharedSandbox } from '../support/sandbox.js';
import { SdkClients } from '../support/sdk-clients.js';

const fixture = (name) => readFileSync(join(ROOT, 'test/fixtures/calls', name), 'utf8');
const SHOP = `function buy:
    input r0 as coin_purse.aleo/coin.record;
    input r1 as [u64; 2u32].private;
    call coin_purse.aleo/spend r0 r1[1u32] into r2;
    output r2 as coin_purse.aleo/coin.record;
function less:
    input r0 as u8.public;
    sub r0 1u8 into r1;
    output r1 as u8.public;
function outer:
    input r0 as address.private;
    call coin_purse.aleo/mint r0 1u64 into r1;
    output r1 as coin_purse.aleo/coin.record;
`;
const shop = (version) => program('coin_shop_app', { imports: ['coin_purse'], body: SHOP, version });
const PROGRAMS = {
  'coin_purse.aleo': fixture('coin_purse.aleo'),
  'relay_station.aleo': fixture('relay_station.aleo'),
  'shop.aleo': shop(1),
};
const box = sharedSandbox().write(PROGRAMS);
const [, USER, FRIEND] = ACCOUNTS;
let net, sdk, endpoint;

beforeAll(async () => {
  net = await box.start({ deploy: Object.keys(PROGRAMS) });
  const status = await net.status();
  ({ endpoint } = status);
  sdk = new SdkClients(status, V8_FLAGS);
});
afterAll(() => sdk?.close());

const mint = async (owner, worth) => (await net.execute('coin_purse', 'mint', [owner.address, worth])).records[0];
const shield = async (owner, amount) =>
  (await net.execute('credits', 'transfer_public_to_private', [owner.address, amount])).records[0];
const balanceOf = async ({ address }) => parseInt(await net.mapping('credits', 'account', address));

async function post(route, body) {
  const answer = await fetch(`${endpoint}/${route}`, { method: 'POST', body: JSON.stringify(body) });
  return { status: answer.status, ...(await answer.json()) };
}

async function sealed(message) {
  const { key_id, public_key: key } = await rest(endpoint, 'pubkey');
  const bytes = cryptoBoxSeal({ message, publicKey: Buffer.from(key, 'base64') });
  return { key_id, ciphertext: Buffer.from(bytes).toString('base64') };
}

describe('the prover', () => {
  const authorize = (who, subject, inputs, options) => {
    const [name, functionName] = subject.split('/');
    return sdk.run('authorize', who.privateKey, { programName: `${name}.aleo`, functionName, inputs, ...options });
  };
  const sponsored = (who, subject, inputs, options) =>
    authorize(who, subject, inputs, { useFeeMaster: true, ...options });
  const sign = (id, name, inputs, types, fee) =>
    sdk.run('sign', USER.privateKey, { program: id, name, inputs, types, fee });
  const signTransfer = (fee) =>
    sign('credits.aleo', 'transfer_public', [FRIEND.address, '5u64'], ['address.public', 'u64.public'], fee);

  /** Gives the transaction, which the chain must have accepted. */
  async function landed(request, options) {
    const answer = await sdk.run('submit', await request, options);
    expect(answer.error ?? answer.data.broadcast_result).toEqual({ status: 'Accepted', status_code: 200n });
    const { transaction } = answer.data;
    expect((await rest(endpoint, `transaction/confirmed/${transaction.id}`)).status).toBe('accepted');
    return transaction;
  }
  async function refusalOf(request, expected = 400) {
    const { status, error } = await sdk.run('submit', await request);
    expect(status).toBe(expected);
    return error.message;
  }
  const paidIn = ({ fee }) =>
    parseInt(fee.transition.inputs.at(-3).value) + parseInt(fee.transition.inputs.at(-2).value);

  test("takes the user's fee with a token, and a sponsor's at the hosted path", async () => {
    const [user, sponsor] = [await balanceOf(USER), await balanceOf(ACCOUNTS.at(-1))];
    const request = authorize(USER, 'coin_purse/count', ['2u64'], { priorityFee: 0.001 });
    const own = await landed(request, { apiKey: 'any', consumerId: 'app' });
    const free = await landed(sponsored(USER, 'coin_purse/count', ['3u64']), { path: '/prove' });
    expect(await net.mapping('coin_purse', 'minted', USER.address)).toBe('5u64');
    expect(user - (await balanceOf(USER))).toBe(paidIn(own));
    expect(sponsor - (await balanceOf(ACCOUNTS.at(-1)))).toBe(paidIn(free));
    expect(paidIn(own) - paidIn(free)).toBe(1000);
  });

  test('takes a private fee that the scanner finds, from an account that it has never heard of', async () => {
    const stranger = await sdk.run('newAccount');
    await shield(stranger, 900_000);
    await sdk.scanner(stranger, 'register', 0);
    const transaction = await landed(authorize(stranger, 'coin_shop_app/less', ['1u8'], { privateFee: true }));
    const change = await sdk.scanner(stranger, 'findCreditsRecord', 1, {});
    expect(change).toMatchObject({ function_name: 'fee_private', transaction_id: transaction.id, transition_index: 1 });
    expect(change.record_plaintext).toContain(`${900_000 - paidIn(transaction)}u64`);
    const split = await landed(sponsored(stranger, 'credits/split', [change.record_plaintext, '7u64']));
    expect(split.fee).toBeUndefined();
  });

  test('sends nothing unless asked, and tells of a node that refuses', async () => {
    const { height } = await net.status();
    const { data } = await sdk.run(
      'submit',
      await sponsored(USER, 'coin_shop_app/less', ['4u8'], { broadcast: false }),
    );
    expect(data.broadcast_result).toEqual({ status: 'Skipped' });
    const penniless = await sdk.run(
      'submit',
      await authorize(await sdk.run('newAccount'), 'coin_shop_app/less', ['4u8']),
    );
    expect(penniless.data.broadcast_result).toMatchObject({
      status: 'Rejected',
      message: expect.stringMatching(/balance/),
    });
    expect((await net.status()).height).toBe(height);
    await sdk.run('broadcast', data.transaction);
    expect((await rest(endpoint, `transaction/confirmed/${data.transaction.id}`)).status).toBe('accepted');
  });

  test('takes nested and dynamic calls', async () => {
    const nested = await landed(sponsored(USER, 'coin_shop_app/buy', [await mint(USER, 50), '[1u64, 8u64]']));
    expect(nested.execution.transitions.map((each) => each.function)).toEqual(['spend', 'buy']);
    const programImports = { 'coin_purse.aleo': PROGRAMS['coin_purse.aleo'] };
    await landed(authorize(FRIEND, 'relay_station/tally', ["'coin_purse'", '6u64'], { programImports }));
    expect(await net.mapping('relay_station', 'seen', 0)).toBe('6u64');
    const inputs = ["'coin_purse'", await mint(USER, 30), '4u64'];
    const paid = await landed(sponsored(USER, 'relay_station/pay', inputs, { programImports }));
    expect(paid.execution.transitions.at(-1).outputs[1].value).toBe('26u64');
  });

  test('runs a signed request, with a signed fee or none', async () => {
    const before = await balanceOf(FRIEND);
    await landed(signTransfer());
    expect(paidIn(await landed(signTransfer({ base: 50_000 })))).toBe(50_000);
    expect((await balanceOf(FRIEND)) - before).toBe(10);

    const less = (value) => sign('coin_shop_app.aleo', 'less', [value], ['u8.public']);
    expect(await refusalOf(less('0u8'))).toMatch(/^coin_shop_app.aleo\/less halted .*underflow/);
    expect((await landed(less('3u8'))).execution.transitions[0].outputs[0].value).toBe('2u8');
    expect(await refusalOf(sign('coin_shop_app.aleo', 'outer', [USER.address], ['address.private']))).toContain(
      'calls another function, which one signed request cannot cover',
    );
  });

  test('refuses what only a proof would have caught', async () => {
    const spend = (coin) => sponsored(USER, 'coin_purse/spend', [coin, '1u64']);
    const coin = await mint(USER, 77);
    expect(await refusalOf(spend(coin.replace('77u64', '78u64')))).toContain('the chain has no such record');
    const { id } = await landed(spend(coin));
    expect(await refusalOf(spend(coin))).toContain(`its record is spent, in transaction ${id}`);
    const feeRecord = (await shield(USER, 800_000)).replace('800000u64', '900000u64');
    const forged = authorize(USER, 'coin_shop_app/less', ['1u8'], { privateFee: true, feeRecord });
    expect(await refusalOf(forged)).toContain('the chain has no such record');
    expect(await refusalOf(signTransfer({ base: 2000 }))).toMatch(
      /base fee is 2000 .* with a proof the call costs 2\d{3}/,
    );
    expect(await refusalOf(signTransfer({ base: 50_000, executionId: '1field' }))).toContain('signed for another call');
    const outdated = sponsored(USER, 'coin_shop_app/main', ['1u32'], { programSource: shop(2) });
    expect(await refusalOf(outdated)).toContain('does not fit the program that the chain has');
    const absent = sponsored(USER, 'never_deployed/main', ['1u32'], {
      programSource: program('never_deployed'),
      edition: 0,
    });
    expect(await refusalOf(absent, 404)).toContain('never_deployed.aleo is not on the chain');
  });
});

describe('the scanner', () => {
  const worths = (records) =>
    records.map((each) => parseInt(/(?:worth|microcredits): (\d+)/.exec(each.record_plaintext)[1]));
  const find = async (who, search) => worths(await sdk.scanner(who, 'findRecords', search));
  const OWNER = ACCOUNTS[7];
  let records, spending;

  beforeAll(async () => {
    const first = await mint(OWNER, 10);
    await mint(OWNER, 20);
    await shield(OWNER, 30);
    const { transactionId } = await net.execute('coin_purse', 'spend', [first, 1], { as: 7 });
    spending = await rest(endpoint, `transaction/${transactionId}`);
    await sdk.scanner(OWNER, 'register', 0);
    records = await sdk.scanner(OWNER, 'findRecords', {});
  });

  test('describes a record as its block does, and agrees with `records`', async () => {
    const [transition] = spending.execution.transitions;
    const [output] = transition.outputs;
    const listed = await net.records({ as: 7 });
    const { height } = listed.at(-1);
    const shared = {
      ...{ commitment: output.id, record_ciphertext: output.value, record_name: 'coin' },
      ...{ program_name: 'coin_purse.aleo', function_name: 'spend', block_height: height },
      block_timestamp: (await rest(endpoint, `block/${height}`)).header.metadata.timestamp,
      ...{ transaction_id: spending.id, transition_id: transition.id },
      ...{ transaction_index: 0, transition_index: 0, output_index: 0 },
    };
    expect(records.at(-1)).toMatchObject({ ...shared, owner: OWNER.address, sender: OWNER.address, spent: false });
    expect(records[0]).toMatchObject({ sender: ACCOUNTS[0].address, spent: true, tag: transition.inputs[0].tag });
    expect(records.slice(1).map((each) => each.commitment)).toEqual(listed.map((each) => each.commitment));
    const nonce = /_nonce: (\w+)/.exec(records.at(-1).record_plaintext)[1];
    expect(await sdk.scanner(OWNER, 'encryptedRecords', { start: height, end: height })).toEqual([
      {
        ...shared,
        ...{ checksum: output.checksum, sender_ciphertext: output.sender_ciphertext, record_nonce: nonce },
        owner: expect.stringMatching(/^ciphertext1qyq\w{58}$/),
      },
    ]);
    const narrow = { commitments: [output.id], response: { nonce: true } };
    expect(await sdk.scanner(OWNER, 'encryptedRecords', narrow)).toEqual([
      { commitment: output.id, record_nonce: nonce },
    ]);

    const [{ id: serialNumber, tag }] = transition.inputs;
    expect(await sdk.scanner(OWNER, 'checkTags', [tag, records[1].tag, serialNumber, 'constructor'])).toEqual({
      ...{ [tag]: true, [records[1].tag]: false, [serialNumber]: false, constructor: false },
    });
    expect(await sdk.scanner(OWNER, 'checkSerialNumbers', [serialNumber, tag])).toEqual({
      [serialNumber]: true,
      [tag]: false,
    });
  });

  test('filters, and gives pages', async () => {
    const cases = [
      [{}, [10, 20, 30, 9]],
      [{ programs: [], records: null }, [10, 20, 30, 9]],
      [{ program: 'credits.aleo' }, [30]],
      [{ programs: ['coin_purse.aleo', 'other.aleo'] }, [10, 20, 9]],
      [{ record: 'credits' }, [30]],
      [{ records: ['coin'], function: 'mint' }, [10, 20]],
      [{ functions: ['spend', 'transfer_public_to_private'] }, [30, 9]],
      [{ commitments: [records[1].commitment] }, [20]],
      [{ start: records[1].block_height, end: records[2].block_height }, [20, 30]],
      [{ results_per_page: 3 }, [10, 20, 30]],
      [{ results_per_page: 2, page: 1, record: 'coin' }, [9]],
      [{ page: 1 }, []],
    ];
    for (const [filter, expected] of cases)
      expect(await find(OWNER, { filter }), JSON.stringify(filter)).toEqual(expected);
    expect(await find(OWNER, { unspent: true, filter: { results_per_page: 2 } })).toEqual([20, 30]);
    expect(await find(OWNER, { nonces: [/_nonce: (\w+)/.exec(records[1].record_plaintext)[1]] })).toEqual([10, 30, 9]);
    expect(await sdk.scanner(OWNER, 'findRecord', { responseFilter: { spent: true, tag: false } })).toEqual({
      spent: true,
    });
    expect(worths(await sdk.scanner(OWNER, 'findCreditsRecords', [30, 20], {}))).toEqual([30]);
  });

  test('registers and revokes any view key, and writes nothing of it to disk', async () => {
    const stranger = await sdk.run('newAccount');
    await mint(stranger, 1);
    const uuid = await sdk.scanner(stranger, 'computeUUID');
    expect(await sdk.scanner(stranger, 'status')).toMatchObject({ ok: false, status: 422 });
    expect(await sdk.scanner(stranger, 'register', 0)).toEqual({ ok: true, data: { uuid } });
    expect((await sdk.scanner(stranger, 'status')).data).toEqual({ synced: true, percentage: 100 });
    const [{ tag, commitment }] = await sdk.scanner(stranger, 'findRecords', {});

    const files = readdirSync(box.path('.devnet/default'), { recursive: true }).filter((name) =>
      /\.json$|(supervisor|devnode)\.log$/.test(name),
    );
    const stored = files.map((name) => box.read(join('.devnet/default', name))).join();
    expect(stored).toContain(commitment);
    for (const secret of [uuid, tag, stranger.address, 'AViewKey1']) expect(stored).not.toContain(secret);

    expect((await sdk.scanner(stranger, 'revoke')).data).toEqual({ status: 'OK' });
    expect(await sdk.run('findAnew', stranger.privateKey, {})).toMatchObject({ ok: false, status: 422 });
    const hosted = { path: '/scanner', autoReRegister: true, apiKey: 'any', consumerId: 'app' };
    expect((await sdk.run('findAnew', stranger.privateKey, hosted)).data).toMatchObject([{ commitment }]);
  });

  test('follows a revert and a restore, also to below the height that was registered', async () => {
    const who = ACCOUNTS[8];
    const coin = await mint(who, 5);
    await net.snapshots.save('one');
    const mark = await net.checkpoint();
    await net.execute('coin_purse', 'spend', [coin, 1], { as: 8 });
    await sdk.scanner(who, 'register', 0);
    expect(await find(who, { unspent: true })).toEqual([4]);
    await mark.revert();
    // The other chain has the same height, and as many records.
    await mint(who, 6);
    expect(await find(who, { unspent: true })).toEqual([5, 6]);

    await mint(who, 7);
    await sdk.scanner(who, 'register', (await net.status()).height);
    expect(await find(who, {})).toEqual([7]);
    await net.snapshots.restore('one');
    await mint(who, 8);
    expect(await find(who, {})).toEqual([8]);
  });
});

test('bad requests are told what is wrong, and are no fault in the log', async () => {
  const good = await sealed(Buffer.alloc(36, 255));
  const cases = [
    ['testnet/prove/authorization', {}, 400, '`key_id` is wrong'],
    ['testnet/prove/authorization', { ...good, key_id: 'old' }, 400, 'not of this run'],
    ['testnet/prove/authorization', { ...good, ciphertext: 'AAAA' }, 400, 'cannot be opened'],
    ['testnet/prove/authorization', good, 400, 'The proving request cannot be read'],
    ['prove/testnet/prove/encrypted', good, 400, 'The proving request cannot be read'],
    ['prove/request', await sealed(Buffer.alloc(0)), 400, 'The proving request cannot be read'],
    ['prove/mainnet/prove/request', good, 404, 'This network is testnet'],
    ['testnet/prove/request', 'x'.repeat(4 * 2 ** 20), 413, '4194304 bytes at most'],
    ['testnet/register/encrypted', good, 400, 'holds no view key'],
    ['testnet/register/encrypted', await sealed(Buffer.alloc(5)), 400, 'this one has 5'],
    ['testnet/records/owned', { uuid: '1field', filter: { page: -1 } }, 400, '`filter.page` is wrong'],
    ['testnet/records/tags', Array(10_001).fill('1field'), 400, '10000'],
    ['testnet/revoke', '1field', 422, 'No view key is registered'],
  ];
  for (const [route, body, status, words] of cases)
    expect(await post(route, body), route).toMatchObject({ status, message: expect.stringContaining(words) });
  expect(box.read('.devnet/default/supervisor.log')).not.toContain('The gateway failed');
});
