import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createCostLog, logCall } from '../../src/costs/cost-log.js';
import { reportCosts } from '../../src/costs/report.js';
import { failureOf, sandbox } from '../support/sandbox.js';

const FEES = { 'token.aleo/mint': [40, 10, 30, 20], 'bank.aleo/lend': [900, 1000, 80] };
const FILE = `{
  "format": 1,
  "functions": {
    "bank.aleo/lend": { "calls": 3, "least": 80, "median": 900, "highest": 1000 },
    "token.aleo/mint": { "calls": 4, "least": 10, "median": 20, "highest": 40 }
  }
}
`;

function report(box, fees, check = false, more = []) {
  const log = box.path('costs.log');
  createCostLog(log);
  for (const [name, list] of Object.entries(fees))
    for (const [index, publicFee] of list.entries()) logCall(log, { transactionId: name + index, name, publicFee });
  for (const call of more) logCall(log, call);
  return reportCosts({ file: box.path('costs.json'), check }, log);
}

const withFile = (content = FILE) => sandbox().write({ 'costs.json': content });

test('the file has a sorted line for each function, and a transaction that was sent twice counts once', async () => {
  const box = withFile('');
  await report(box, FEES, false, [{ transactionId: 'bank.aleo/lend0', name: 'bank.aleo/lend', publicFee: 900 }]);
  expect(box.read('costs.json')).toBe(FILE);
});

test.for([
  ['no call', {}],
  ['no call of one function', { 'bank.aleo/lend': [1, 1, 1] }],
  ['fewer calls of one function', { ...FEES, 'bank.aleo/lend': [1, 1] }],
])('a run with %s keeps the file, and says so', async ([, fees]) => {
  const box = withFile();
  expect(await report(box, fees)).toMatchObject({
    outcome: 'kept',
    warnings: [expect.stringContaining('not written')],
  });
  expect(box.read('costs.json')).toBe(FILE);
});

test('a check names each function that costs more, by any figure, and keeps the file', async () => {
  const box = withFile();
  const error = await failureOf(
    report(box, { 'token.aleo/mint': [40, 11, 30, 20], 'bank.aleo/lend': [1001, 80] }, true),
  );
  expect([error.code, error.details.rises]).toEqual([
    'COST_ROSE',
    [
      { name: 'bank.aleo/lend', figure: 'highest', before: 1000, after: 1001 },
      { name: 'token.aleo/mint', figure: 'least', before: 10, after: 11 },
    ],
  ]);
  expect(box.read('costs.json')).toBe(FILE);
});

test('a check passes a run that left out the cheap calls, and names what it could not compare', async () => {
  const box = withFile();
  const { warnings } = await report(box, { 'bank.aleo/lend': [1000], 'bank.aleo/repay': [5] }, true);
  expect(warnings).toEqual([expect.stringMatching(/no cost.*repay$/), expect.stringMatching(/not call.*mint$/)]);
  expect(box.read('costs.json')).toBe(FILE);
});

test('a file in UTF-16 with CRLF reads like a clean one', async () => {
  const box = withFile(Buffer.from(`\uFEFF${FILE.replaceAll('\n', '\r\n')}`, 'utf16le'));
  expect(await report(box, FEES, true)).toMatchObject({ outcome: 'checked', warnings: [] });
});

test.for([
  ['{ "name": "my-app" }', 'it has no "format"'],
  ['PRIVATE_KEY=secret', /it is not JSON$/],
  [FILE.replace('"format": 1', '"format": 2'), 'its format is 2'],
  [FILE.replace('1000', '"many"'), 'in bank.aleo/lend, highest: expected number'],
  [`<<<<<<< HEAD\n${FILE}`, 'merge conflict'],
])('a file that is not ours is refused and kept (%#)', async ([content, problem]) => {
  const box = withFile(content);
  expect((await failureOf(report(box, FEES))).message).toMatch(problem);
  expect(box.read('costs.json')).toBe(content);
});

test('a call that could not be priced fails the run, and nothing is written', async () => {
  const box = sandbox();
  const unpriced = { transactionId: 'at1', name: 'bank.aleo/lend', problem: 'no memory' };
  expect((await failureOf(report(box, FEES, false, [unpriced]))).message).toContain('could not be priced: no memory');
  expect(existsSync(box.path('costs.json'))).toBe(false);
});

test.for([
  [{}, 'sent no call'],
  [{ 'bank.aleo/repay': [5] }, 'called only what it lacks: bank.aleo/repay'],
])('a check that compares no function fails (%#)', async ([fees, cause]) => {
  const { code, message } = await failureOf(report(withFile(), fees, true));
  expect([code, message]).toEqual(['COSTS_UNCHECKED', expect.stringContaining(cause)]);
});
