// The loops that a team lives in, on the sample, against Leo.
import assert from 'node:assert';
import { cpSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { execa } from 'execa';
import { Devnet } from '../../dist/index.js';
import { builderIdle, CLI, cli, emptyTheCache, newWorkspace, rest, seconds, spread } from '../lib/workbench.js';
import { FAN, sell } from './calls.js';
import { ENDPOINT, Leo } from './leo.js';
import { printTable, time } from './timings.js';

const ROOT = dirname(dirname(CLI));
const OPEN = ['venue_registry', 'open_venue', ['1u32', '100u32']];
const PRICE = ['ticket_pricing', 'set_price', ['1u32', '100u64']];
const SELL = ['box_office', 'sell', [FAN.address, '1u32']];
const REPEATS = 5;
const FRESH = ['devnode', 'deploy', 'open'];

// Leo starts from nothing each time, so its longer rows are sums of what it was timed at in the same round.
const TARGETS = [
  ['One `sell` from the library', 0.05, ['sell']],
  ['One `sell` from the CLI', 0.25, ['sell']],
  ["A fresh chain with five programs, to the first call's block, repeated", 0.35, FRESH],
  ['The same with an empty cache', 0.65, FRESH],
  ['A fresh chain and twenty calls, repeated', 0.07, [...FRESH, 'price', ...Array(18).fill('sell')]],
  [
    '20 isolated tests of three calls',
    0.035,
    Array(20)
      .fill([...FRESH, 'price', 'sell'])
      .flat(),
  ],
  ['From saving a program to a call on it, in watch mode', 0.25, [...FRESH, 'price', 'sell']],
];

const holds = (path, value) => async () => assert.equal(await rest(ENDPOINT, `program/${path}`), value);
const isOpen = holds('venue_registry.aleo/mapping/seats/1u32', '100u32');
const hasSold = (sales) => holds('box_office.aleo/mapping/takings/1u32', `${sales * 110}u64`);

async function leoRound(leo) {
  try {
    await time('devnode', () => leo.startDevnode());
    await time('deploy', () => leo.deploy());
    await time('open', () => leo.execute(...OPEN), isOpen);
    await time('price', () => leo.execute(...PRICE));
    await time('sell', () => leo.execute(...SELL), hasSold(REPEATS), REPEATS);
  } finally {
    await leo.stop();
  }
}

async function onFreshChain(name, calls, verify, afterwards) {
  const cwd = newWorkspace();
  let net;
  const work = async () => {
    net = await Devnet.start({ cwd, storage: cwd, deploy: ['.'] });
    for (const call of calls) await net.execute(...call);
  };
  try {
    await time(name, work, verify);
    await afterwards?.(net, cwd);
  } finally {
    await net?.stop();
  }
}

async function singleCalls(net, cwd) {
  await builderIdle(cwd);
  await time('One `sell` from the library', () => sell(net), hasSold(18 + REPEATS), REPEATS);
  const fromCli = () => cli(cwd, `execute ${SELL.flat().join(' ')}`);
  await time('One `sell` from the CLI', fromCli, hasSold(18 + 2 * REPEATS), REPEATS);
}

/** Gives the whole `vitest run` of 20 tests, with its networks. Each worker gets one file. */
function isolatedTests(workers = 1) {
  const cwd = newWorkspace();
  // It is a copy, as after an install: vitest transforms the code of a package that is linked.
  const installed = join(cwd, 'node_modules/aleo-devnet');
  for (const part of ['dist', 'templates', 'package.json'])
    cpSync(join(ROOT, part), join(installed, part), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(installed, 'node_modules'));
  rmSync(join(cwd, 'test/devnet.test.ts'), { force: true });
  const suite = `import { devnetTest, expect } from 'aleo-devnet/vitest';
const test = devnetTest(undefined, { deploy: ['.'] });
test.for([...Array(${20 / workers}).keys()])('sale %i', async (_, { net }) => {
  for (const call of ${JSON.stringify([OPEN, PRICE, SELL])}) await net.execute(...call);
  expect(await net.mapping('box_office', 'takings', 1)).toBe('110u64');
});`;
  for (let file = 0; file < workers; file++) writeFileSync(join(cwd, `test/sales-${file}.test.ts`), suite);
  const vitest = join(ROOT, 'node_modules/.bin/vitest');
  return async () =>
    assert.match((await execa(vitest, ['run', `--maxWorkers=${workers}`], { cwd })).stdout, /20 passed/);
}

export async function compareWorkers(rounds) {
  const rows = ['with an empty cache', 'repeated'];
  const times = new Map();
  for (let round = 0; round < rounds; round++) {
    for (const workers of [1, 2]) {
      emptyTheCache();
      for (const name of rows.map((row) => `20 isolated tests on ${workers} of the workers, ${row}`))
        times.set(name, [...(times.get(name) ?? []), await seconds(isolatedTests(workers))]);
    }
  }
  for (const [name, each] of times) console.log(`${name}: ${spread(each)} s`);
}

/** The top program is edited, and the command sells a ticket under its new source. */
async function editUnderWatch(leo, rounds) {
  const cwd = newWorkspace();
  const steps = [OPEN, PRICE, SELL].map(([program, name, inputs]) => ({
    execute: { program, function: name, inputs },
  }));
  writeFileSync(join(cwd, 'devnet.yaml'), JSON.stringify({ deploy: ['.'], steps }));
  const env = { HOME: leo.home, PATH: `${dirname(leo.binary)}:${process.env.PATH}` };
  const command = [process.execPath, CLI, 'execute', 'box_office', 'edit', '--dry-run'];
  const source = join(cwd, 'box_office/src/main.leo');
  const original = readFileSync(source, 'utf8');
  const save = (number) =>
    writeFileSync(source, original.replace(/ {4}@checksum/, `    fn edit() -> u8 { return ${number}u8; }\n\n$&`));
  save(0);
  await execa(leo.binary, ['build'], { cwd: dirname(dirname(source)), env: leo.env });
  const child = execa(process.execPath, [CLI, 'run', '--watch', '--json', '--apply', 'devnet.yaml', '--', ...command], {
    cwd,
    env,
    reject: false,
  });
  let printed = '';
  child.stderr.on('data', (chunk) => (printed += chunk));
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const nextRound = async () => assert.equal(JSON.parse((await lines.next()).value).exitCode, 0, printed);
  try {
    await time('the first run under watch', nextRound);
    for (let number = 1; number <= rounds; number++) {
      const edited = () => assert.match(printed, new RegExp(`^${number}u8$`, 'm'));
      await time('From saving a program to a call on it, in watch mode', () => (save(number), nextRound()), edited);
    }
  } finally {
    child.kill('SIGINT');
    await child;
  }
}

export async function compareLoops(leoBinary, rounds) {
  for (let round = 0; round < rounds; round++) {
    await leoRound(new Leo(leoBinary));
    emptyTheCache();
    await onFreshChain('The same with an empty cache', [OPEN], isOpen);
    await onFreshChain("A fresh chain with five programs, to the first call's block, repeated", [OPEN], isOpen);
    const twenty = [OPEN, PRICE, ...Array(18).fill(SELL)];
    await onFreshChain('A fresh chain and twenty calls, repeated', twenty, hasSold(18), singleCalls);
    await time('20 isolated tests of three calls', isolatedTests());
  }
  await editUnderWatch(new Leo(leoBinary), rounds);
  printTable(TARGETS);
}
