import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { field } from '../../dist/index.js';
import { describeImpersonation } from './impersonation.js';
import { prerequisite } from './prerequisite.js';
import { ACCOUNTS, failureOf, rest, ROOT, sharedSandbox } from './sandbox.js';

export const CALL_FIXTURES = join(ROOT, 'test/fixtures/calls');
/** Starts that deploy exactly these share one cached chain. */
export const PURSE_AND_JAR = ['coin_purse', 'jar_of_marbles'].map((name) => join(CALL_FIXTURES, `${name}.aleo`));

/** What calls must do on every engine. */
export function describeCalls(options = {}) {
  const box = sharedSandbox();
  const first = async (...call) => (await net.execute(...call)).outputs[0];
  let net;

  beforeAll(async () => {
    cpSync(CALL_FIXTURES, box.path('calls'), { recursive: true });
    net = await box.start({ deploy: ['calls'], warmBuilder: true, ...options });
  });

  test('dynamic calls reach literal, given and computed targets, over several hops', async () => {
    const before = `${BigInt(field('dyn_caller').replace('field', '')) - 1n}field`;
    const [fixed, chosen, hops] = await Promise.all([
      box.json('execute dyn_caller fixed 4u64'),
      box.json("execute dyn_caller chosen 'doubler_impl' 4u64"),
      net.execute('relay_station', 'hop', [before, 4]),
    ]);
    expect([fixed.outputs, chosen.outputs, hops.decoded]).toEqual([['8u64'], ['8u64'], [8n]]);
    expect(hops.trace.calls[0].calls).toEqual([
      { program: 'doubler_impl.aleo', function: 'twice', inputs: ['4u64'], outputs: ['8u64'], calls: [] },
    ]);
    expect(await failureOf(net.execute('dyn_caller', 'chosen', ['nobody_home', 1]))).toMatchObject({
      code: 'PROGRAM_NOT_FOUND',
      message: expect.stringContaining('calls nobody_home.aleo dynamically'),
    });
  });

  const tallied = prerequisite('dynamic records and futures pass through, and get.dynamic reads', async () => {
    const [coin] = await Promise.all([
      first('coin_purse', 'mint', [ACCOUNTS[0].address, 9]),
      net.execute('relay_station', 'tally', ['coin_purse', 5]),
    ]);
    expect(await net.mapping('relay_station', 'seen', 0, { decode: true })).toBe(5n);
    const forged = await failureOf(
      net.execute('relay_station', 'pay', ['coin_purse', coin.replace('9u64', '90u64'), 2]),
    );
    expect(forged.message).toContain('the chain has no such record');
    const foreign = await failureOf(net.execute('relay_station', 'pay', ['coin_purse', coin, 2], { as: 1 }));
    expect(foreign.message).toContain('belongs to account 0');
    const paid = await net.execute('relay_station', 'pay', ['coin_purse', coin, 2]);
    expect(paid.decoded).toMatchObject([{ owner: ACCOUNTS[0].address, worth: 7n }, 7n]);
    expect((await net.records({ program: 'coin_purse' })).map((record) => record.text)).toEqual([paid.outputs[0]]);

    const halt = await failureOf(net.execute('relay_station', 'pay', ['coin_purse', paid.outputs[0], 8]));
    expect(halt.message).toContain('halted in coin_purse.aleo/spend at `sub r0.worth r1 into r2`: underflow');
  });

  test.each([
    ['small_sums minus 1u8 2u8', 'small_sums.aleo/minus halted at `sub r0 r1 into r2`: underflow'],
    ['small_sums share 1u8 0u8', 'small_sums.aleo/share halted at `div r0 r1 into r2`: division by zero'],
    ['relay_station tally coin_purse 13u64', "in coin_purse.aleo/count at `assert.neq r0 13u64`: 'assert.neq' failed"],
  ])('%s halts, says why, and keeps the builder', async (call, message) => {
    const { builderPid } = await net.status();
    expect(await box.error(`execute ${call}`)).toEqual({
      code: 'INVALID_CALL',
      message: expect.stringContaining(message),
      suggestions: [],
    });
    expect(await first('small_sums', 'minus', [3, 1], { dryRun: true })).toBe('2u8');
    expect((await net.status()).builderPid).toBe(builderPid);
  });

  test("a rejection has the command and the engine's reason, and a dry run foresees it", async () => {
    await tallied();
    const { error, trace } = await box.json('execute jar_of_marbles take 1u8', 1);
    expect(error.code).toBe('TRANSACTION_REJECTED');
    expect(error.message).toContain("failed at `get marbles[r0] into r1`: Key '1u8' does not exist in mapping");
    expect(trace.inputs).toEqual(['1u8']);
    expect((await box.json('execute jar_of_marbles take 1u8 --dry-run', 1)).forecast).toEqual({
      status: 'rejected',
      reason: expect.stringContaining('jar_of_marbles.aleo/marbles[1u8] holds nothing'),
    });
    const forecast = async (...call) => (await net.execute(...call, { dryRun: true })).forecast;
    expect(await forecast('coin_purse', 'count', [1])).toEqual({ status: 'accepted' });
    expect(await forecast('relay_station', 'tally', ['coin_purse', 1])).toEqual({ status: 'accepted' });
    expect((await forecast('relay_station', 'tally', ['coin_purse', 2n ** 64n - 1n])).reason).toContain(
      'fails in coin_purse.aleo/count at `add r2 r1 into r3`',
    );
  });

  test("a constructor's rejection says why", async () => {
    const text = 'program never_lands.aleo;\nfunction main:\nconstructor:\n    assert.eq edition 7u16;\n';
    const error = await failureOf(
      (box.write({ 'never_lands.aleo': text }), net.deploy('never_lands.aleo', { force: true })),
    );
    expect(error.message).toMatch(/rejected: .*`assert.eq edition 7u16`: .*'0u16' is not equal to '7u16'/);
  });

  test('keys are values of a type, however they are spelt', async () => {
    await net.execute('grid_marks', 'mark', [{ y: 2, x: '0_1u8' }]);
    expect((await box.json(['mapping', 'grid_marks', 'marks', '{y: 2u8, x: 1u8}'])).value).toBe('true');
    expect((await box.json('mapping grid_marks marks')).entries).toEqual([
      { key: '{ x: 1u8, y: 2u8 }', value: 'true' },
    ]);
    expect(await box.error(['mapping', 'grid_marks', 'marks', '{x: 1u16, y: 2u8}'])).toMatchObject({
      code: 'INVALID_CALL',
      message: 'The key of grid_marks.aleo/marks does not fit: member x must be u8, and is 1u16',
    });
    expect((await box.error('mapping grid_marks rows [1u8]')).message).toContain(
      'must be [u8; 2u32], and has 1 element',
    );
  });

  test('a record that is forged, foreign or spent is refused before anything is sent', async () => {
    const voucher = await first('voucher_desk', 'issue', [5n], { as: ACCOUNTS[0].address });
    const refusal = async (record, more) => {
      const error = await failureOf(net.execute('voucher_desk', 'redeem', [record], more));
      expect(error.code).toBe('INVALID_CALL');
      return [error.message, ...error.suggestions].join('\n');
    };
    expect(await refusal(voucher.replace('5u64', '500u64'))).toContain('the chain has no such record');
    expect(await refusal(voucher, { as: 1 })).toMatch(/belongs to account 0.*\nuse `--as 0`/);
    const { records } = await box.json('records --program voucher_desk');
    expect(records).toMatchObject([{ text: voucher, program: 'voucher_desk.aleo', name: 'voucher' }]);

    const [{ decoded }] = await net.records({ program: 'voucher_desk' });
    const { transactionId, outputs } = await net.execute('voucher_desk', 'redeem', [decoded]);
    expect(outputs).toEqual(['5u64']);
    expect(await refusal(voucher)).toContain(`spent, in transaction ${transactionId}`);
    expect(await net.records({ program: 'voucher_desk' })).toEqual([]);
  });

  test('a fresh signer splits a record for no fee, and pays from one with a priority fee', async () => {
    const signer = await net.newSigner({ credits: 5 });
    const as = { as: signer };
    expect(`${inspect(signer)}${JSON.stringify(signer)}`).not.toContain('APrivateKey');
    const whole = await first('credits', 'transfer_public_to_private', [signer, 1_000_000], as);
    const split = await net.execute('credits', 'split', [whole, 400_000], as);
    expect([split.fee, ...split.decoded.map((record) => record.microcredits)]).toEqual([0, 400_000n, 590_000n]);

    const call = ['small_sums', 'minus', [2, 1]];
    const [feeRecord, other] = split.outputs;
    const { fee } = await net.execute(...call, { dryRun: true });
    expect((await failureOf(net.execute(...call, { ...as, feeRecord, priorityFee: 400_000 }))).message).toContain(
      'its record holds 400000',
    );
    const paid = await net.execute(...call, { ...as, feeRecord, priorityFee: 77 });
    expect([paid.fee, paid.feeChange]).toEqual([fee + 77, expect.stringContaining(` ${400_000 - fee - 77}u64`)]);
    expect((await net.records(as)).map((record) => record.text)).toEqual([other, paid.feeChange]);
  });

  test('calls sent together all land, and validators put several into a block', async () => {
    const reports = await Promise.all(
      Array.from({ length: 12 }, () => net.execute('coin_purse', 'count', [1], { as: 2 })),
    );
    expect(await net.mapping('coin_purse', 'minted', ACCOUNTS[2])).toBe('12u64');
    const { endpoint } = await net.status();
    const blocks = await Promise.all(reports.map((report) => rest(endpoint, `find/blockHash/${report.transactionId}`)));
    expect(new Set(blocks).size < 12).toBe(options.validators !== undefined);
  });

  test('the builder and the records follow an upgrade of a dynamic target, and a restore', async () => {
    const four = () => first('dyn_caller', 'fixed', [4], { dryRun: true });
    const failing = box.read('calls/doubler_impl.aleo').replace('add r0 r0', 'sub 0u64 r0');
    await net.snapshots.save('before');
    await Promise.all([
      box.write({ 'doubler_impl.aleo': failing }).json('upgrade doubler_impl.aleo'),
      net.execute('voucher_desk', 'issue', [1], { as: 3 }),
    ]);
    expect((await failureOf(four())).message).toContain('halted in doubler_impl.aleo/twice');
    expect(await net.records({ as: 3 })).toHaveLength(1);

    await net.snapshots.restore('before');
    expect(await four()).toBe('8u64');
    expect(await net.records({ as: 3 })).toEqual([]);
  });

  describeImpersonation(box, () => net);

  return { box, network: () => net };
}
