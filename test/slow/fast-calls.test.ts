// Holds our calls, which are assembled from authorizations, against the SDK's devnode builder.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { V8_FLAGS } from '../../src/builder/process.js';
import { ACCOUNTS, rest, ROOT, sandbox } from '../support/sandbox.js';

const SEED = 13;
const INNER = `program inner_ledger.aleo;
record note:
    owner as address.private;
    worth as u32.private;
mapping totals:
    key as u8.public;
    value as u32.public;
function mint:
    input r0 as u32.private;
    cast self.signer r0 into r1 as note.record;
    output r1 as note.record;
function tally:
    input r0 as u8.public;
    async tally r0 into r1;
    output r1 as inner_ledger.aleo/tally.future;
finalize tally:
    input r0 as u8.public;
    assert.neq r0 0u8;
    hash.bhp256 r0 into r1 as u32;
    contains totals[r0] into r2;
    set r1 into totals[r0];
function melt:
    input r0 as note.record;
    input r1 as u32.public;
    sub r0.worth r1 into r2;
    output r2 as u32.private;
function idle:
`;
const OUTER = `import inner_ledger.aleo;
program outer_counter.aleo;
function order:
    input r0 as u32.private;
    input r1 as u8.public;
    call inner_ledger.aleo/tally r1 into r2;
    async order r2 into r3;
    output r0 as u32.private;
    output r3 as outer_counter.aleo/order.future;
finalize order:
    input r0 as inner_ledger.aleo/tally.future;
    await r0;
function bulky:
    input r0 as [[u128; 32u32]; 6u32].public;
    output r0 as [[u128; 32u32]; 6u32].public;
function crowd:
${'    call inner_ledger.aleo/idle;\n'.repeat(30)}`;
const PROGRAMS = { 'inner_ledger.aleo': INNER, 'outer_counter.aleo': OUTER };
// A stretch of blocks under each of the three fee rules, which begin at V1, V2 and V10.
const HEIGHTS = [0, 60, 61, 62, 63, 64, 65, 66, 67, 100, 101, 102, 103, 104, 105, 106, 107, 108, 109];

test('outputs, fees and verdicts are those of the SDK, under each fee rule', async () => {
  const box = sandbox().write(PROGRAMS);
  await using net = await box.start({ consensusHeights: HEIGHTS });
  const { endpoint } = await net.status();
  const reference = fork(join(ROOT, 'test/support/sdk-builder.js'), [HEIGHTS.join()], {
    stdio: 'ignore',
    execArgv: V8_FLAGS,
  });
  onTestFinished(() => void reference.kill());

  const bySdk = async (program, name, inputs, send) => {
    const edition = await net.edition(program);
    reference.send({
      endpoint,
      privateKey: ACCOUNTS[0].privateKey,
      programs: PROGRAMS,
      program,
      name,
      inputs,
      edition,
    });
    const [{ body, id, fee, outputs, error }] = await once(reference, 'message');
    expect(error).toBeUndefined();
    if (!send) return { fee, outputs };
    const headers = { 'content-type': 'application/json' };
    const { ok } = await fetch(`${endpoint}/v2/testnet/transaction/broadcast`, { method: 'POST', body, headers });
    if (ok) {
      const opened = await net.transaction(id);
      expect(steady([opened.signer, opened.fee, opened.trace.inputs, opened.trace.outputs])).toEqual(
        steady([ACCOUNTS[0].address, fee, inputs, outputs]),
      );
    }
    return { fee, outputs, status: ok ? (await rest(endpoint, `transaction/confirmed/${id}`)).status : 'invalid' };
  };
  const byUs = async (...call) => {
    const { status, fee, trace } = await net.execute(...call).catch((error) => {
      if (!error.code.startsWith('TRANSACTION_')) throw error;
      return error.details;
    });
    return { status, fee, outputs: trace.outputs };
  };
  const steady = (result) =>
    JSON.parse(
      JSON.stringify(result)
        .replace(/\d+group/g, 'NONCE')
        .replace(/\\n| /g, ''),
    );
  const verdicts = new Set();
  const compare = async (program, name, inputs, send = true) => {
    const theirs = await bySdk(program, name, inputs, send);
    const ours = await byUs(program, name, inputs);
    expect(steady(ours), `${name} ${inputs}`).toEqual(steady({ status: 'accepted', ...theirs }));
    verdicts.add(ours.status);
    return ours;
  };

  const fees = [];
  for (const [era, version] of [1, 8, 19].entries()) {
    await net.advance({ toVersion: version });
    if (version < 19) await net.deploy('.');
    const [[worth, key], [, other]] = fc.sample(fc.tuple(fc.nat(1000), fc.integer({ min: 1, max: 255 })), {
      seed: SEED + era,
      numRuns: 2,
    });
    fees.push((await compare('inner_ledger.aleo', 'tally', [`${key}u8`])).fee);
    await compare('outer_counter.aleo', 'order', [`${worth}u32`, `${other}u8`]);
    await compare('outer_counter.aleo', 'order', [`${worth}u32`, '0u8']);
    const { outputs, status } = await compare('inner_ledger.aleo', 'mint', [`${worth}u32`]);
    // Before V8 the engines refuse the SDK's records. A record can be spent once, so theirs is only built.
    if (status === 'accepted') await compare('inner_ledger.aleo', 'melt', [outputs[0], `${worth >> 1}u32`], false);
  }
  const row = `[${Array(32).fill('1u128')}]`;
  expect((await compare('outer_counter.aleo', 'bulky', [`[${Array(6).fill(row)}]`])).fee).toBeGreaterThan(5000);
  await compare('outer_counter.aleo', 'crowd', []);
  expect(new Set(fees).size).toBe(3);
  expect([...verdicts]).toEqual(['accepted', 'rejected', 'invalid']);
});
