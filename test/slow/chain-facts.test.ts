import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { failureOf, ROOT, sharedSandbox } from '../support/sandbox.js';

const box = sharedSandbox();
let net;

beforeAll(async () => {
  cpSync(join(ROOT, 'test/fixtures/facts'), box.path('facts'), { recursive: true });
  net = await box.start({ deploy: ['facts'], warmBuilder: true });
  await net.execute('fact_source', 'fill', [1, 21]);
});

/** Forecasts a call, sends it, and expects of the engine what was forecast. */
async function forecastOf(name, inputs) {
  const { forecast, changes } = await net.execute('fact_reader', name, inputs, { dryRun: true, changes: true });
  const sent = await net.execute('fact_reader', name, inputs).catch((error) => {
    expect(error.message).not.toContain('Its values are not shown');
    return error.details;
  });
  expect(sent.status, forecast.reason).toBe(forecast.status);
  for (const { program, mapping, key, after } of changes ?? [])
    expect(await net.mapping(program, mapping, key)).toBe(after);
  return { ...forecast, written: changes?.[0]?.after };
}

test("the block's height, and programs' editions, checksums and owners, are the engine's", async () => {
  expect((await forecastOf('note', [])).written).toContain('source_edition: 0u16');
});

test.each([
  ['fact_source', 'stock', 1, { status: 'accepted', written: '21u64' }],
  ['fact_source', 'stock', 2, { status: 'accepted', written: '70u64' }],
  ['nobody_home', 'stock', 1, { reason: expect.stringContaining('nobody_home.aleo is not on the chain') }],
  ['fact_source', 'nothing', 1, { reason: expect.stringContaining('has no mapping nothing') }],
  ['fact_source', 'spots', 1, { reason: expect.stringContaining('the keys of fact_source.aleo/spots are spot') }],
])('a dynamic read of %s/%s[%i]', async (program, mapping, key, expected) => {
  expect(await forecastOf('copy', [program, mapping, key])).toMatchObject(expected);
});

test('a view is followed, and a missing key is named with its writers', async () => {
  expect((await forecastOf('copy_view', [1])).written).toBe('42u64');
  const { reason } = await forecastOf('copy_view', [2]);
  expect(reason).toContain('fact_source.aleo/stock[2u8] holds nothing');
  expect(reason).toContain('fact_source.aleo/stock is written by fill');
});

test("a future's arguments are read", async () => {
  expect((await forecastOf('refill', [])).written).toBe('33u64');
});

test("the block's time is that of the clock", async () => {
  const now = Math.floor(Date.now() / 1000);
  expect((await forecastOf('after', [now - 600])).status).toBe('accepted');
  expect((await forecastOf('after', [now + 600])).reason).toMatch(/block\.timestamp is \d+i64/);
});

test('a comparison with a fixed address says how to get past it', async () => {
  const { reason } = await forecastOf('for_owner', []);
  expect(reason).toContain('from self.caller in fact_reader.aleo/for_owner');
  expect(reason).toMatch(/--substitute aleo1tm8m\w+=0/);
});

test('a constructor that hashes its checksum is judged', async () => {
  box.write({ 'facts/fact_reader.aleo': box.read('facts/fact_reader.aleo').replace('70u64', '71u64') });
  const { details } = await failureOf(net.upgrade('facts'));
  expect(details.programs.at(-1)).toMatchObject({ action: 'blocked', unjudged: false });

  await net.execute('fact_source', 'approve', [await net.checksum('facts/fact_reader.aleo')]);
  expect((await net.upgrade('facts')).programs.at(-1)).toMatchObject({ action: 'upgrade', unjudged: false });
  expect((await forecastOf('note', [])).written).toContain('own_edition: 1u16');
});
