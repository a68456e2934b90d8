import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { program } from '../support/programs.js';
import { sandbox } from '../support/sandbox.js';
import { standInSnarkos } from '../support/stand-ins.js';
import { terminal } from '../support/tmux.js';

describe('mistakes start nothing', () => {
  test.each([
    ['--consensus-heights 0,5,4', 2, 'INVALID_HEIGHTS', 'V3 at 4 does not come after V2 at 5'],
    ['--validators 3', 2, 'TOO_FEW_VALIDATORS', 'for the devnode'],
    ['--snarkos ./missing', 1, 'ENGINE_NOT_FOUND', 'no snarkOS binary at missing'],
    ['--deploy lacking.aleo', 1, 'MISSING_IMPORT', 'lacking.aleo imports nowhere.aleo'],
    ['--deploy loop/a.aleo', 1, 'IMPORT_CYCLE', 'a.aleo → b.aleo → a.aleo'],
    ['--validators 4 -n canary --deploy loop', 2, 'UNSUPPORTED', 'no build for canary'],
    ['--name ../up', 2, 'INVALID_SETTINGS', 'cannot be the name'],
    ['--validator 4', 2, 'USAGE', 'Nonexistent flag: --validator\ndid you mean --validators?'],
  ])('start %s', async (flags, exitCode, code, text) => {
    const box = sandbox().write({
      'lacking.aleo': program('lacking', { imports: ['nowhere'] }),
      'loop/a.aleo': program('a', { imports: ['b'] }),
      'loop/b.aleo': program('b', { imports: ['a'] }),
    });
    const error = await box.error(`start --detach ${flags}`, exitCode);
    expect(error.code).toBe(code);
    expect([error.message, ...error.suggestions].join('\n')).toContain(text);
    expect(error.suggestions).not.toHaveLength(0);
    expect(existsSync(box.path('.devnet'))).toBe(false);
  });

  test.each(['status', 'deploy', 'monitor', 'logs', 'snapshot save one', 'node kill devnode'])(
    '%s says that no network is running',
    async (command) => {
      const box = sandbox();
      expect(await box.error(command)).toMatchObject({
        code: 'NO_NETWORK',
        suggestions: ['start one with `aleo-devnet start --detach`'],
      });
      expect(readdirSync(box.dir)).toEqual([]);
    },
  );
});

describe('a snarkOS that fails to start', () => {
  test.each([
    [
      'rejects-flag',
      '',
      'NODE_FAILED',
      /validator-\d \(snarkos 4\.9\.1\) ended with exit code 2[^]*unexpected argument '--noupdater'/,
    ],
    ['production', '', 'ENGINE_UNUSABLE', /without the test_network feature/],
    ['download', '', 'NODE_FAILED', /fee_public\.prover\.43fab98, which it keeps in \/params\/resources/],
    ['other-heights', '', 'NODE_FAILED', /validator-0 reports the consensus heights 0,1, not 0,5/],
    ['forked', '', 'NODE_FAILED', /validator-1 has the genesis block ab11, and validator-0 has ab10/],
    [
      'stuck',
      ' --timeout 8',
      'START_TIMEOUT',
      /not ready after 8 s[^]*validator-3: (height 3, 2 peers|running, not answering)/,
    ],
  ])('%s', async (fault, flags, code, message) => {
    const box = sandbox();
    expect(await box.error(`start --detach ${standInSnarkos(box, fault)}${flags}`)).toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
    await box.expectNothingLeft();
    expect((await box.json('list')).networks).toEqual([]);
  });
});

test('a snarkOS with 23 consensus versions is asked, and given 23 heights', async () => {
  const box = sandbox();
  const started = await box.json(`start --detach ${standInSnarkos(box, 'newer')} --consensus-heights v20=30`);
  expect(started.consensusHeights.slice(17)).toEqual([21, 22, 30, 31, 32, 33]);
  expect(started.stderr).toContain('5.0.0 may make its own');
  expect(started.stderr).toContain('builder knows V22 at most');
});

test('a chain moves to a snarkOS with more versions, which stay held back, and not to one that lacks its own', async () => {
  const box = sandbox();
  const start = (kind) => `start --detach ${standInSnarkos(box, kind)} --consensus-heights v20=30`;
  await box.json(start('4.12'));
  for (const from of ['stored', 'stored']) {
    await box.json('stop');
    const started = await box.json(start('newer'));
    expect([started.from, started.consensusHeights.slice(19)]).toEqual([from, [30, 31, 32, 1_000_000_022]]);
  }
  await box.json('stop');
  expect((await box.error(`start ${standInSnarkos(box, 'none')}`, 2)).message).toContain('has 22 consensus versions');
});

test('snarkOS 4.12 finds its genesis block in a home of its own, and is held at V19', async () => {
  const box = sandbox();
  box.env.HOME = box.path('home');
  const started = await box.json(`start --detach ${standInSnarkos(box, '4.12')}`);
  expect(started.stderr).toContain('held at V19');
  expect(started.stderr).not.toContain('may make its own');
  expect(readdirSync(box.path('home/.aleo'))).toEqual(['resources']);
  expect(realpathSync(box.path('.devnet/default/scratch/validator-0/.aleo/resources'))).toBe(
    box.path('home/.aleo/resources'),
  );

  const env = await box.json('env');
  expect(env.CONSENSUS_VERSION_HEIGHTS).toBe(started.consensusHeights.slice(0, 19).join());
  expect((await box.json('start --detach', 0, { env })).from).toBe('running');
});

test('--no-restart leaves a dead node dead, and the dashboard shows braces and escape codes as text', async () => {
  const box = sandbox();
  await box.json(`start --detach --no-restart ${standInSnarkos(box, 'none')}`);
  const { nodes } = await box.json('node kill validator-3');
  expect(nodes[3]).toMatchObject({ state: 'failed', restarts: 0, pid: null });

  const { type, keys, shows } = await terminal(box);
  await type('"$CLI" monitor');
  await shows(/FAILED +validator-3/);
  await keys('l');
  await shows(/Log: validator-0/);
  await shows('{red-fg}braces{/red-fg} and \\x1b[31mescape\\x1b[0m codes');
});
