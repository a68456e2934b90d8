import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ESLint } from 'eslint';
import { execa } from 'execa';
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

test.each([
  ['src/chain/x.ts', '../storage/folder.js', 1],
  ['src/engines/snarkos/x.ts', '../../runtimes/runtime.js', 1],
  ['src/commands/x.ts', '../storage/folder.js', 1],
  ['src/errors.ts', './devnet.js', 1],
  ['src/supervisor/x.ts', '../chain/client.js', 0],
])('lint holds the layers: %s importing %s', async (filePath, target, errors) => {
  const [result] = await new ESLint({ cwd: ROOT }).lintText(`import '${target}';\nawait import('${target}');\n`, {
    filePath,
  });
  expect(result.messages.filter(({ message }) => message.includes('crosses the layers'))).toHaveLength(errors * 2);
});

test.each([
  ['src/operations/x.ts', "export const mines = (engine: string): boolean => engine === 'devnode';", 'which one it is'],
  ['src/supervisor/x.ts', "import '../runtimes/docker/daemon.js';", 'which one it is'],
  ['src/ui/text.ts', "export type { Progress } from './progress.js';", 'circle of imports'],
])('lint refuses in %s: %s', async (filePath, text, message) => {
  const [result] = await new ESLint({ cwd: ROOT }).lintText(text, { filePath });
  expect(result.messages.map((each) => each.message)).toEqual([expect.stringContaining(message)]);
});

test('an unknown command is wrong usage', async () => {
  expect((await sandbox().error('strat', 2)).code).toBe('USAGE');
});

test('bash completes commands and flags', async () => {
  const box = sandbox();
  const env = { XDG_CACHE_HOME: box.tmp };
  const setup = (await box.spawn('autocomplete script bash', { env })).stdout;
  await box.spawn('autocomplete --refresh-cache', { env });
  const complete = (...words) =>
    execa('bash', [
      '-c',
      `${setup}\nCOMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _aleo-devnet_autocomplete; echo "\${COMPREPLY[@]}"`,
      'bash',
      'aleo-devnet',
      ...words,
    ]);
  expect((await complete('upg')).stdout).toBe('upgrade');
  expect((await complete('start', '--valid')).stdout).toBe('--validators');
});

test('the oldest Node that we promise is one that every dependency takes', () => {
  const { '': own, ...dependencies } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).packages;
  const minorOf = ({ engines }) => Number(/(?:^|[ ^>=])20\.(\d+)/.exec(engines?.node ?? '')?.[1] ?? 0);
  expect(Object.keys(dependencies).filter((name) => minorOf(dependencies[name]) > minorOf(own))).toEqual([]);
  expect(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).engines).toEqual(own.engines);
});
