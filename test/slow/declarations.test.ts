import { once } from 'node:events';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { CALL_FIXTURES } from '../support/calls.js';
import { ROOT, sandbox } from '../support/sandbox.js';

// The compiler fails on a directive that has no error under it.
const USES = `import type { Devnet } from 'aleo-devnet';
declare const net: Devnet;
declare const anyName: string;

const [coin] = (await net.execute('coin_purse.aleo', 'mint', [await net.newSigner(), 5n])).decoded;
const worth: bigint = coin.worth;
await net.execute('coin_purse', 'spend', [coin, worth], { as: 1 });
const [listed] = await net.records({ as: (await net.accounts())[1] });
await net.execute('coin_purse', 'spend', [listed, 1], { feeRecord: listed });
await net.execute('coin_purse', 'spend', [listed.decoded, 1]);
await net.hash('bhp256', { bytes: new Uint8Array(2), listed, who: await net.newSigner() });
const marked: boolean | null = await net.mapping('grid_marks', 'marks', { y: 1, x: 2 }, { decode: true });
const text: string | null = await net.mapping('grid_marks', 'rows', [1, 2]);
const seats: [number] = await net.view('venue_registry', 'seats_left', [1], { decode: true });
const lines: string[] = await net.view(anyName, anyName);

const user = await net.newSigner();
const { outputs, decoded } = await net.execute('credits', 'transfer_public_to_private', [user, 5], { as: user });
const microcredits: bigint = decoded[0].microcredits;
await net.execute('credits.aleo', 'transfer_private', [...outputs, user, microcredits], { feeRecord: decoded[0] });
await net.execute('credits', 'transfer_private', [listed, user.address, '1u64']);
await net.execute('credits', 'transfer_public', lines);
export const balance: bigint | null = await net.mapping('credits', 'account', user, { decode: true });
await net.execute('undeclared', 'anything', [marked ?? false, text ?? '', seats, lines]);
const total: bigint | null = await net.mapping('tally_board', 'total', null, { decode: true });
const size: number | null = await net.mapping('tally_board', 'queue.length', null, { decode: true });
const first: bigint | null = await net.mapping('tally_board', 'queue', 0, { decode: true });
const raw: string | null = await net.mapping('tally_board', 'total__', false);
export const stored = [total, size, first, raw, await net.mapping('tally_board', 'total'), await net.mapping(anyName, anyName)];
const { changes = [] } = await net.execute('tally_board', 'score', [1], { changes: true, trace: true });
export const held: (string | null)[] = changes.map(({ before }) => before);

// @ts-expect-error a key for a storage variable
await net.mapping('tally_board', 'total', 1);
// @ts-expect-error no index for a vector
await net.mapping('tally_board', 'queue');
// @ts-expect-error a misspelt function
await net.execute('coin_purse', 'mnit', ['aleo1', 5n]);
// @ts-expect-error a misspelt function of credits
await net.execute('credits', 'transfer_pubic', [user, 5]);
// @ts-expect-error a missing input of credits
await net.execute('credits', 'transfer_public', [user]);
// @ts-expect-error inputs of credits in the wrong order
await net.execute('credits', 'transfer_public', [5, user]);
// @ts-expect-error a missing input
await net.execute('coin_purse', 'mint', ['aleo1']);
// @ts-expect-error no inputs
await net.execute('coin_purse', 'mint');
// @ts-expect-error a wrong member
await net.execute('grid_marks', 'mark', [{ x: 1, z: 2 }]);
// @ts-expect-error a short array
await net.mapping('grid_marks', 'rows', [1]);
// @ts-expect-error a function as a view
await net.view('coin_purse', 'mint', ['aleo1', 5n]);
// @ts-expect-error an output of another type
export const wrong: number = coin.worth;
`;

test("with the declarations, a wrong call is a compile error, and the sample's suite compiles", async () => {
  const box = sandbox()
    .withSample()
    .write({ 'uses.ts': USES, 'package.json': { type: 'module' } });
  cpSync(CALL_FIXTURES, box.path('calls'), { recursive: true });
  cpSync(join(ROOT, 'test/fixtures/changes'), box.path('calls'), { recursive: true });
  mkdirSync(box.path('node_modules'));
  symlinkSync(ROOT, box.path('node_modules/aleo-devnet'));
  expect((await box.json('types . calls')).programs).toContain('grid_marks.aleo');

  const options = '--noEmit --strict --skipLibCheck --module nodenext --target es2022'.split(' ');
  const files = ['aleo-programs.d.ts', 'uses.ts', 'test/devnet.test.ts'];
  const tsc = await execa(join(ROOT, 'node_modules/.bin/tsc'), [...options, ...files], { cwd: box.dir, reject: false });
  expect([tsc.stdout, tsc.exitCode]).toEqual(['', 0]);
  expect((await box.error('types --out uses.ts', 2)).message).toContain('was not written by this command');
});

const programText = (name, imports, body) =>
  `${imports.map((id) => `import ${id}.aleo;\n`).join('')}program ${name}.aleo;\n${body}`;
const IMPORTING = {
  'app/program.json': { program: 'app.aleo', version: '0.1.0' },
  'app/main.aleo': programText('app', ['built', 'absent'], 'function put:\ninput r0 as built.aleo/Spot.public;\n'),
  'app/build/imports/built.aleo': programText('built', ['lost', 'cached'], 'struct Spot:\nx as u8;\nfunction go:\n'),
  'home/.aleo/registry/testnet/cached/0/cached.aleo': programText('cached', [], 'function rest:\n'),
};

test('imports are typed from the build and from the cache, and a missing one is only warned of', async () => {
  const box = sandbox().write(IMPORTING);
  const report = await box.json('types app', 0, { env: { HOME: box.path('home') } });
  expect(report.programs).toEqual(['app.aleo', 'built.aleo', 'cached.aleo', 'credits.aleo']);
  expect(report.stderr.match(/(?<=Calls to )\S+(?= stay untyped)/g)).toEqual(['absent.aleo', 'lost.aleo']);
  expect(box.read('aleo-programs.d.ts')).toContain('inputs: readonly [Spot_Input | string];');
});

test('an import comes from `from`, or from the build where that endpoint fails, and takes its new name', async () => {
  const server = createServer(({ url }, response) => {
    const answer = /height/.test(url) ? 1 : /edition/.test(url) ? 0 : programText('absent', [], 'function far:\n');
    response.writeHead(/height|absent/.test(url) ? 200 : 400).end(JSON.stringify(answer));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const settings = `from: http://127.0.0.1:${server.address().port}\nrename: { built: renamed }\n`;
  const box = sandbox().write({ ...IMPORTING, 'devnet.yaml': settings });
  const { programs } = await box.json('types app', 0, { env: { HOME: box.path('home') } });
  expect(programs).toEqual(['app.aleo', 'renamed.aleo', 'absent.aleo', 'cached.aleo', 'credits.aleo']);
});
