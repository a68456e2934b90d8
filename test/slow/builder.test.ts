import { expect, test } from 'vitest';
import { withTemporaryBuilder } from '../../src/builder/temporary.js';
import { ACCOUNTS, failureOf } from '../support/sandbox.js';

const settings = { network: 'testnet', consensusHeights: Array.from({ length: 19 }, (_, index) => index) };
const CONSTRUCTOR = 'constructor:\n    assert.eq true true;\n';

const provider = (type) => ({
  id: 'value_provider.aleo',
  text: `program value_provider.aleo;\nfunction give:\n    output 1${type} as ${type}.public;\n${CONSTRUCTOR}`,
});
const consumer = (type) => ({
  id: 'value_consumer.aleo',
  text: `import value_provider.aleo;\nprogram value_consumer.aleo;\nfunction take:\n    call value_provider.aleo/give into r0;\n    output r0 as ${type}.public;\n${CONSTRUCTOR}`,
});

test('the builder warms up to the end, and judges a deployment by its own imports, not by earlier ones', async () => {
  await withTemporaryBuilder(settings, undefined, async (build) => {
    // The supervisor drops a warm-up's failure, which would show only as a slow first call.
    for (const deployments of [false, true]) expect(await build('warmUp', { deployments })).toBeNull();

    const deploy = ({ id, text }, imports = [], edition = 0) =>
      build('deployment', {
        ...{ programId: id, program: text, imports, edition, privateKey: ACCOUNTS[0].privateKey, prove: false },
        ...{ endpoint: 'http://127.0.0.1:1', height: 100 },
        stateRoot: 'sr165u6906gljdspvd797rn48l43j55sgfx0uvghmx0cnyu89e9vc8qj95ksh',
      });
    await deploy(provider('u8'));
    const { fee } = await deploy(consumer('u8'), [provider('u8')]);
    expect((await deploy(consumer('u8'), [provider('u8')])).fee).toBe(fee);
    expect(JSON.parse((await deploy(consumer('u8'), [provider('u8')], 1)).body).deployment.edition).toBe(1);

    await deploy(provider('u8'));
    expect((await failureOf(deploy(consumer('u8'), [provider('u16')]))).code).toBe('INVALID_PROGRAM');
    await deploy(provider('u8'));
    expect((await deploy(consumer('u16'), [provider('u16')])).fee).toBeGreaterThan(0);
  });
});
