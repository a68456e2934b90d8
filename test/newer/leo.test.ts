import { execa } from 'execa';
import { beforeAll, describe, expect, test } from 'vitest';
import { describeLeoEngine } from '../support/leo-engine.js';
import { dice, DRAWS, failureOfProof, manyMappings, OVERSIZED, verifying } from '../support/newer-programs.js';
import { failureOf, sharedSandbox } from '../support/sandbox.js';

describe('the engine', () => describeLeoEngine(22));

describe('the rules of V22', () => {
  const box = sharedSandbox();
  const deploy = (text, options) => net.deploy(box.write({ 'main.aleo': text }).path('main.aleo'), options);
  let net;

  /** `fee` is what Leo pays for the same work, the least that the chain takes. A call's `estimate` includes a proof. */
  async function pricesByLeo(...args) {
    const { ENDPOINT, ...env } = await net.env();
    const options = { cwd: box.dir, env: { ...env, ENDPOINT, HOME: box.write({ '.aleo/keep': '' }).dir } };
    const { stdout } = await execa('leo', [...args, '--print', '--yes'], options);
    return {
      fee: Number(/"function": "fee_public"[^]*?"value": "(\d+)u64"/.exec(stdout)[1]),
      estimate: Math.round(Number(/Total Fee:.*?(\d+\.\d{6})/.exec(stdout)?.[1]) * 1e6),
    };
  }

  async function expectPricesOfLeo(id, name, inputs) {
    const byLeo = await pricesByLeo('execute', `${id}.aleo::${name}`, ...inputs, '--skip-execute-proof');
    const call = await net.execute(id, name, inputs);
    expect({ fee: call.fee, estimate: call.publicFee }).toEqual(byLeo);
    return call;
  }

  beforeAll(async () => {
    net = await box.start();
  });

  test('128 mappings deploy, upgrade and take a call, and one more is blocked', async () => {
    await deploy(manyMappings(40));
    await net.upgrade(box.write({ 'main.aleo': manyMappings(128, 2) }).path('main.aleo'));
    await net.execute('many_mappings', 'store', [7]);
    expect(await net.mapping('many_mappings', 'm127', 0)).toBe('7u64');
    expect(
      (await failureOf(net.upgrade(box.write({ 'main.aleo': manyMappings(129) }).path('main.aleo')))).message,
    ).toContain('128 are allowed');
  });

  test('an oversized type is blocked, as the engine would refuse it', async () => {
    expect((await failureOf(deploy(OVERSIZED))).code).toBe('PLAN_BLOCKED');
    expect((await failureOf(deploy(OVERSIZED, { force: true }))).message).toContain('1048576 > 1048572');
  });

  test.each(Object.keys(DRAWS))(
    'a %s draw costs what Leo pays for it, in a constructor and in a call',
    async (kind) => {
      const [{ fee }] = (await deploy(dice(kind), { dryRun: true })).programs;
      const byLeo = await pricesByLeo('deploy', '--path', 'main.aleo', '--skip-deploy-certificate');
      expect(fee).toBe(byLeo.fee);
      await deploy(dice(kind));
      await expectPricesOfLeo(`dice_thrower_${kind}`, kind, ['1u64']);
    },
  );

  test("the public fee is Leo's estimate, also for a call that makes or spends a record", async () => {
    const owner = await net.address(0);
    await expectPricesOfLeo('credits', 'transfer_public', [owner, '5u64']);
    const { records } = await expectPricesOfLeo('credits', 'transfer_public_to_private', [owner, '50u64']);
    await expectPricesOfLeo('credits', 'transfer_private', [records[0], owner, '5u64']);
  });

  test('a proof of version 2 is rejected for its version, as the plan warns', async () => {
    const [old, current] = [(await deploy(verifying(2))).programs[0], (await deploy(verifying(3))).programs[0]];
    expect([old.warnings, current.warnings]).toEqual([[expect.stringContaining('Since V21')], []]);
    expect((await failureOfProof(net, old)).message).toContain('Varuna V3 is required');
    expect((await failureOfProof(net, current)).message).not.toContain('Varuna');
  });
});
