import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { check, Devnet, doctor, installEngine, listEngines, writeTypes } from '../../dist/index.js';
import { parseProgram } from '../../src/aleo/bytecode/program.js';
import { declarationsOf } from '../../src/calls/declarations.js';
import { flagsOf, optionsOf } from '../../src/cli/flags.js';
import { libraryOnly, option, selectionOptions } from '../../src/config/options-schema.js';
import { readSurroundings } from '../../src/config/surroundings.js';
import { restartAll } from '../../src/operations/faults.js';
import { pathsToDeploy } from '../../src/projects/roots.js';
import { readDevnetFile } from '../../src/scenario/devnet-file.js';
import { titleOf } from '../../src/scenario/run-step.js';
import { action, oneOf } from '../../src/scenario/step.js';
import { sandbox } from '../support/sandbox.js';

const wrong = { signl: undefined };
const refusal = {
  code: 'INVALID_SETTINGS',
  message: 'There is no option "signl"',
  suggestions: [expect.stringContaining('signal')],
};

/** How many arguments each method takes before its options. */
const METHODS = {
  ...{ status: 0, env: 0, events: 0, logs: 0, accounts: 0, newSigner: 0, records: 0, load: 0, checkpoint: 0 },
  ...{ restartAll: 0, heal: 0, stopped: 0, stop: 0, clean: 0 },
  ...{ address: 1, deploy: 1, upgrade: 1, watch: 1, checksum: 1, edition: 1, wait: 1, sign: 1, advance: 1 },
  ...{ apply: 1, revert: 1, addNode: 1, removeNode: 1, partition: 1, transaction: 1, block: 1 },
  ...{ fund: 2, entries: 2, hash: 2, execute: 3, view: 3, mapping: 3, set: 4 },
};
const GROUPS = {
  snapshots: { save: 1, restore: 1, list: 0, delete: 1 },
  stake: { show: 0, bond: 1, delegate: 2, unbond: 1, claim: 0 },
  node: { stop: 0, start: 0, restart: 0, kill: 0, pause: 0, resume: 0, delay: 1 },
};

async function expectEachToRefuse(holder, methods) {
  for (const [name, count] of Object.entries(methods)) {
    const result = holder[name](...Array(count).fill('x'), wrong);
    await expect(result.next?.() ?? result, name).rejects.toMatchObject(refusal);
  }
}

test('every method refuses an unknown option, and names the nearest', async () => {
  const net = await Devnet.open({ cwd: sandbox().dir });
  const withoutOptions = ['constructor', 'network', 'name', 'storage', 'node', 'until', 'withCompanion', 'controlFor'];
  expect(Object.getOwnPropertyNames(Devnet.prototype).sort()).toEqual(
    [...Object.keys(METHODS), ...withoutOptions].sort(),
  );
  await expectEachToRefuse(net, METHODS);
  for (const [name, methods] of Object.entries(GROUPS)) {
    const holder = name === 'node' ? net.node('devnode') : net[name];
    expect(Object.keys(holder)).toEqual(Object.keys(methods));
    await expectEachToRefuse(holder, methods);
  }
});

test('so does every static method, and every function that takes options', async () => {
  await expectEachToRefuse(Devnet, { start: 0, attach: 0, open: 0, list: 0, run: 0 });
  await expectEachToRefuse(
    { check, installEngine, listEngines, doctor, writeTypes },
    { check: 2, installEngine: 1, listEngines: 0, doctor: 0, writeTypes: 1 },
  );
});

test('revert refuses a checkpoint in the place of its name', async () => {
  const net = await Devnet.open({ cwd: sandbox().dir });
  await expect(net.revert({ name: 'mark', height: 3 })).rejects.toMatchObject({
    code: 'USAGE',
    suggestions: [expect.stringContaining('revert()')],
  });
});

test.each([
  [[0.25, 0.25, 0.25, 0.25], []],
  [[0.22, 0.34, 0.22, 0.22], [expect.stringContaining('Without validator-1, 66% of the stake is connected')]],
])('a rolling restart with the stakes %j warns of each validator that a quorum needs', async (shares, expected) => {
  const validator = { role: 'validator', state: 'running', height: 5, restarts: 0 };
  const nodes = shares.map((stakeShare, index) => ({ ...validator, name: `validator-${index}`, stakeShare }));
  const supervisor = { status: async () => ({ nodes }), node: async () => undefined, until: () => supervisor };
  const warnings = [];
  const emit = (event) => event.type === 'warning' && warnings.push(event.message);
  const network = { control: { emit }, supervisor: async () => supervisor, forCall: () => network };
  await restartAll(network, {});
  expect(warnings).toEqual(expected);
});

test('a misspelt setting starts nothing', async () => {
  const box = sandbox();
  await expect(Devnet.start({ cwd: box.dir, name: 'default', validator: 4 })).rejects.toMatchObject({
    message: 'There is no option "validator"',
    suggestions: [expect.stringContaining('validators')],
  });
  expect(existsSync(box.path('.devnet'))).toBe(false);
});

test.each([{ toHieght: 5 }, { toHeight: 5, toVerison: 9 }])('advance refuses the target %j', async (target) => {
  const net = await Devnet.open({ cwd: sandbox().dir });
  await expect(net.advance(target)).rejects.toMatchObject({
    code: 'INVALID_SETTINGS',
    suggestions: [expect.stringMatching(/did you mean "?to(Height|Version)/)],
  });
});

test('flags are made from options, and read back as those options', () => {
  const options = {
    dryRun: option(z.boolean(), 'Send nothing'),
    maxLost: option(z.int(), 'The most'),
    rate: z.number().describe('A second'),
    onRound: libraryOnly,
    rename: selectionOptions.rename,
  };
  const flags = flagsOf(options, { maxLost: { char: 'm' } });
  expect(Object.keys(flags)).toEqual(['dry-run', 'max-lost', 'rate', 'rename']);
  expect(flags).toMatchObject({
    'dry-run': { type: 'boolean', summary: 'Send nothing' },
    'max-lost': { char: 'm', helpValue: 'N' },
    rate: { required: true },
    rename: { multiple: true, helpValue: 'OLD=NEW' },
  });
  expect(optionsOf(options, { 'dry-run': true, rename: ['a=b', 'c=d'], json: true })).toStrictEqual({
    dryRun: true,
    rename: { a: 'b', c: 'd' },
  });
  expect(() => optionsOf(options, { rename: ['a'] })).toThrow('--rename a is not of the form OLD=NEW');
});

test('a step runs the handler of its one key, whatever its value', async () => {
  const counted = (name) => action(z.int(), async (value) => [name, value]);
  const { schema, run } = oneOf({ up: counted('up'), down: counted('down') });
  expect(await run(schema.parse({ down: 0 }))).toEqual(['down', 0]);
  for (const step of [{}, { up: 1, down: 1 }, { left: 1 }]) expect(schema.safeParse(step).success).toBe(false);
});

test("a step's title, which JUnit reports carry, has its options in a fixed order", () => {
  const text = 'steps:\n  - deploy: { rename: { x.aleo: y.aleo }, skip: [a.aleo], as: 1, paths: . }\n';
  const { steps } = readDevnetFile(sandbox().write({ 'devnet.yaml': text }).path('devnet.yaml'));
  expect(titleOf(steps[0].step)).toBe('deploy . 1 a.aleo y.aleo');
});

test.each([
  ['status', [{ signal: new AbortController() }], 'The option signal is not an AbortSignal'],
  ['accounts', [{ onProgress: 5 }], 'The option onProgress is not a function'],
  ['deploy', ['.', { skip: 'token' }], 'The option skip is not a list'],
  ['checkpoint', [{ name: null }], 'null cannot be the name of a checkpoint'],
])('%s refuses an option of the wrong kind', async (method, given, message) => {
  const net = await Devnet.open({ cwd: sandbox().dir });
  await expect(net[method](...given)).rejects.toMatchObject({ code: 'INVALID_SETTINGS', message });
});

test.each(['execute main 1u32 2u32', 'view total -1i8'])(
  '`%s`, as Leo takes it, asks for the program',
  async (line) => {
    const { code, suggestions } = await sandbox().error(line, 2);
    expect([code, ...suggestions]).toEqual(['USAGE', `name the program first: PROGRAM ${line.split(' ')[1]} VALUE…`]);
  },
);

test.each(['advance 0', 'advance 1.5', 'node delay devnode x'])('`%s` is wrong usage, and no bug', async (line) => {
  expect((await sandbox().error(line, 2)).code).toBe('USAGE');
});

test('without paths, a devnet.yaml in a subfolder of a project says what is deployed and watched', async () => {
  const box = sandbox().write({
    'program.json': {},
    'sub/devnet.yaml': 'deploy: [a.aleo]',
    'sub/pkg/program.json': {},
  });
  const from = async (folder, paths = []) => pathsToDeploy(await readSurroundings({ cwd: box.path(folder) }), paths);
  expect(await from('sub')).toEqual([box.path('sub/a.aleo')]);
  expect(await from('sub/pkg')).toEqual([box.path('sub/pkg')]);
  await expect(from('sub', [{ dryRun: true }])).rejects.toMatchObject({ code: 'USAGE' });
});

test('structs of one name in several programs get types of their own', () => {
  const programWith = (id, structs) => {
    const declared = structs.map((name) => `struct ${name}:\n    of_${id} as u8;\n`).join('');
    const inputs = structs.map((name, index) => `    input r${index} as ${name}.public;\n`).join('');
    return parseProgram(`program ${id}.aleo;\n${declared}function f:\n${inputs}`, id);
  };
  const text = declarationsOf([programWith('one', ['Data']), programWith('two', ['Data_2', 'Data'])]);
  expect(text.match(/(?<=export type )\w+/g)).toEqual(['Data_Input', 'Data_2_Input', 'Data_3_Input']);
});
