import { expect, test, vi } from 'vitest';
import { CallInputs } from '../../src/gateway/services/wallet/inputs.js';

const RECORDS = vi.hoisted(() =>
  [9, 5, 2].map((amount) => ({
    commitment: `${amount}field`,
    name: 'credits',
    ciphertext: `record1q${amount}`,
    plaintext: `{ owner: aleo1me.private, microcredits: ${amount}u64.private, _nonce: ${amount}group.public }`,
    fields: { microcredits: `${amount}u64` },
  })),
);
vi.mock('../../src/gateway/services/wallet/records.js', () => ({ recordsOf: async () => RECORDS }));

const [LARGE, MIDDLE, SMALL] = RECORDS;
const SPLIT = { subject: 'credits.aleo/split', inputs: [{ kind: 'record', program: 'credits.aleo', name: 'credits' }] };

test.each([
  ['its plaintext', LARGE.plaintext],
  ['its ciphertext', LARGE.ciphertext],
  ['a listed object', { recordPlaintext: LARGE.plaintext }],
  ['its id', LARGE.commitment],
  ['a filter', { type: 'record', filters: { microcredits: { gte: '9u64' } } }],
])('no fee is paid from a record that a pending call was given as %s, or from its fee', async (_, input) => {
  const pending = new CallInputs({}, {}, []);
  await pending.fill(SPLIT, [input]);
  expect(await pending.feeRecord()).toBe(MIDDLE.plaintext);
  expect(await new CallInputs({}, {}, pending.spends).feeRecord()).toBe(SMALL.plaintext);
});
