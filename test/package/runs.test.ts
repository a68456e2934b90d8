import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { isFree, sandbox } from '../support/sandbox.js';

const MINE_ONE = `const url = process.env.ENDPOINT + '/testnet/block/';
await fetch(url + 'create', { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"num_blocks":1}' });
console.log(new URL(url).port, await (await fetch(url + 'height/latest')).text());`;

test('twenty runs in a row share nothing, and leave no process, port or folder', async () => {
  const box = sandbox();
  for (let round = 0; round < 20; round++) {
    // Three rounds show that a warming builder is ended too.
    const flags = round < 3 ? [] : ['--no-warm-builder'];
    const command = [process.execPath, '--input-type=module', '-e', MINE_ONE];
    const { stdout, stderr } = await box.spawn(['run', ...flags, '--', ...command]);
    const [port, height] = stdout.split(' ');
    expect(height, stderr).toBe('23');
    expect([box.processes(), readdirSync(box.tmp), readdirSync(box.dir), await isFree(Number(port))]).toEqual([
      [],
      [],
      [],
      true,
    ]);
  }
});
