import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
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
await net.execute('undeclared', 'anything', [marked ?? false, text ?? '', seats, lines]);

// @ts-expect-error a misspelt function
await net.execute('coin_purse', 'mnit', ['aleo1', 5n]);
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
  mkdirSync(box.path('node_modules'));
  symlinkSync(ROOT, box.path('node_modules/aleo-devnet'));
  expect((await box.json('types . calls')).programs).toContain('grid_marks.aleo');

  const options = '--noEmit --strict --skipLibCheck --module nodenext --target es2022'.split(' ');
  const files = ['aleo-programs.d.ts', 'uses.ts', 'test/devnet.test.ts'];
  const tsc = await execa(join(ROOT, 'node_modules/.bin/tsc'), [...options, ...files], { cwd: box.dir, reject: false });
  expect([tsc.stdout, tsc.exitCode]).toEqual(['', 0]);
  expect((await box.error('types --out uses.ts', 2)).message).toContain('was not written by this command');
});
