import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../../dist/index.js';
import { ROOT, sandbox } from '../support/sandbox.js';

// What is in this snapshot is promised to users: add to it, and never take from it.
test('the commands, flags, error codes and exports', async () => {
  const { commands } = JSON.parse(readFileSync(join(ROOT, 'oclif.manifest.json'), 'utf8'));
  const spellings = (flag) => [flag.name, flag.char, ...(flag.aliases ?? [])].filter(Boolean).join('/');
  const lines = [
    ...Object.values(commands)
      .map(({ id, flags }) => `${id}: ${Object.values(flags).map(spellings).sort().join(' ')}`)
      .sort(),
    ...Object.entries(library.ERROR_CODES).map(([code, { exit }]) => `${code}: ${exit}`),
    ...Object.keys(library).sort(),
  ];
  await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot('interface.snapshot.txt');
});

test('an unknown command is wrong usage', async () => {
  expect((await sandbox().error('strat', 2)).code).toBe('USAGE');
});

test('the oldest Node that we promise is one that every dependency takes', () => {
  const { '': own, ...dependencies } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).packages;
  const minorOf = ({ engines }) => Number(/(?:^|[ ^>=])20\.(\d+)/.exec(engines?.node ?? '')?.[1] ?? 0);
  expect(Object.keys(dependencies).filter((name) => minorOf(dependencies[name]) > minorOf(own))).toEqual([]);
  expect(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).engines).toEqual(own.engines);
});
