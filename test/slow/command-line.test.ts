import { chmodSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { program } from '../support/programs.js';
import { CLI, sandbox } from '../support/sandbox.js';

const shell = (box, line) =>
  execa('bash', ['-o', 'pipefail', '-c', line], { cwd: box.dir, env: { ...box.env, CLI }, reject: false });

test('on localhost, a reader that goes away cuts no deploy short, and ends what would print for ever', async () => {
  const box = sandbox().write({ 'piped_program.aleo': program('piped_program') });
  const { endpoint } = await box.json('start --detach --host localhost');
  expect(endpoint).toMatch(/^http:\/\/127\.0\.0\.1:/);

  expect((await shell(box, '"$CLI" deploy piped_program.aleo 2>&1 | head -1')).exitCode).toBe(0);
  expect(await (await box.open()).edition('piped_program')).toBe(0);

  for (const command of ['logs --follow', 'monitor --json', 'start'])
    expect((await shell(box, `"$CLI" ${command} | true`)).exitCode, command).toBe(0);
  expect((await shell(box, '"$CLI" status > /dev/full')).exitCode).toBe(1);
});

describe('a user with no entry in the password file', () => {
  /** In a user namespace, our files are that user's, and root's right to write anywhere is gone. */
  async function runAsStranger(box, env, ...command) {
    const args = ['--user', '--map-user=54321', '--map-group=54321', process.execPath, CLI, 'run', '--json'];
    const options = { cwd: box.dir, env: { ...box.env, PATH: process.env.PATH, ...env }, extendEnv: false };
    const { stdout, stderr } = await execa('unshare', [...args, ...command], { ...options, reject: false });
    return JSON.parse(stdout || JSON.stringify({ stderr }));
  }

  test('and no HOME can deploy, with a cache in the temporary folder', async () => {
    const box = sandbox().write({ 'homeless_one.aleo': program('homeless_one') });
    expect(await runAsStranger(box, {}, '--deploy', 'homeless_one.aleo', '--', CLI, 'status')).toEqual({ exitCode: 0 });
    expect(readdirSync(join(box.tmp, 'aleo-devnet-home-54321/.cache/aleo-devnet'))).toContain('engines');
  });

  test('is refused a temporary home that others can write to', async () => {
    const box = sandbox();
    mkdirSync(join(box.tmp, 'aleo-devnet-home-54321'));
    chmodSync(join(box.tmp, 'aleo-devnet-home-54321'), 0o777);
    expect((await runAsStranger(box, {}, '--', 'true')).error.suggestions).toEqual([
      'set HOME to a folder of your own',
    ]);
  });

  test('and a read-only HOME is pointed to ALEO_DEVNET_CACHE_DIR, which helps', async () => {
    const box = sandbox();
    const HOME = join(box.root, 'home');
    mkdirSync(HOME, { mode: 0o555 });
    expect((await runAsStranger(box, { HOME }, '--', 'true')).error).toMatchObject({
      code: 'FILE_UNREADABLE',
      suggestions: [expect.stringContaining('ALEO_DEVNET_CACHE_DIR')],
    });
    const { ALEO_DEVNET_CACHE_DIR } = process.env;
    const report = await runAsStranger(box, { HOME, ALEO_DEVNET_CACHE_DIR }, '--no-warm-builder', '--', 'true');
    expect(report).toEqual({ exitCode: 0 });
  });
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
