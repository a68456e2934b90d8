import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { beforeAll, describe, expect, test } from 'vitest';
import { prerequisite } from '../support/prerequisite.js';
import { eventually, failureOf, ROOT, sandbox, sharedSandbox } from '../support/sandbox.js';
import { standInSnarkos } from '../support/stand-ins.js';

const BUGS = { NODE_OPTIONS: `--import=${pathToFileURL(join(ROOT, 'test/support/inject-bugs.js'))}` };
const LOG = '.devnet/default/supervisor.log';
const RECORD = '.devnet/default/run.json';

/** The path at the end of an error's last suggestion. */
const namedBy = ({ suggestions }) => / (\/.*)$/.exec(suggestions.at(-1))[1];

/** Runs a script that uses the library, and gives what it printed as JSON. */
async function throughLibrary(box, body, env = {}) {
  const script = `import { Devnet } from ${JSON.stringify(join(ROOT, 'dist/index.js'))};\n${body}`;
  box.write({ 'script.mjs': script });
  const { stdout } = await execa(process.execPath, ['script.mjs'], { cwd: box.dir, env: { ...box.env, ...env } });
  return JSON.parse(stdout);
}

describe('a network that stays', () => {
  const box = sharedSandbox();
  let status;
  beforeAll(async () => {
    status = await box.json('start --detach --no-warm-builder', 0, { env: { ...BUGS, DEBUG: 'aleo-devnet*' } });
  });

  const builderFailed = prerequisite(
    "a bug in the builder is not the input's fault, and shows the line in src/ where it happened",
    async () => {
      const error = await box.error('sign 1u8');
      expect(error).toMatchObject({ code: 'INTERNAL', cause: { name: 'TypeError' } });
      const [, file, line] = /at .*\((\/.*\.ts):(\d+):\d+\)/.exec(error.cause.stack);
      expect(file).toBe(join(ROOT, 'src/builder/jobs.ts'));
      expect(readFileSync(file, 'utf8').split('\n')[line - 1]).toContain('async sign(');
      expect(box.read(LOG)).toContain(`${file}:${line}`);
    },
  );

  test('DEBUG shows requests and their times, in the caller and in the supervisor', async () => {
    await builderFailed();
    const { stderr } = await box.json('advance 1', 0, { env: { DEBUG: 'aleo-devnet*' } });
    expect(stderr).toMatch(/aleo-devnet:supervisor statusIfReady: ok in [\d.]+ ms/);
    expect(stderr).toMatch(/aleo-devnet:http POST http:\S+\/block\/create: 200 in [\d.]+ ms/);
    for (const line of [/:server statusIfReady: ok in/, /:builder sign: INTERNAL in/, /:http GET \S+: 200 in/])
      expect(box.read(LOG)).toMatch(line);
    expect(box.read(LOG)).not.toContain('APrivateKey1');
  });

  test('an unhandled rejection is logged with its stack, and the network stays', async () => {
    process.kill(status.supervisorPid, 'SIGUSR2');
    await eventually(() => expect(box.read(LOG)).toMatch(/forgotten promise with APrivateKey1<redacted>\n\s+at /));
    expect((await (await box.open()).status()).state).toBe('ready');
  });

  test.each([
    [undefined, 'an earlier release'],
    [{ id: '0.1.0+0123456789ab', path: '/elsewhere' }, '0.1.0+0123456789ab'],
  ])('a supervisor of the release %j is refused, but gives its status', async (release, named) => {
    const record = box.read(RECORD);
    box.write({ [RECORD]: { ...JSON.parse(record), release } });
    try {
      const net = await box.open();
      for (const attempt of [() => net.advance(1), () => box.start({ detach: true })]) {
        expect(await failureOf(attempt())).toMatchObject({
          code: 'RELEASE_MISMATCH',
          message: expect.stringContaining(named),
          suggestions: [expect.stringContaining('aleo-devnet stop'), expect.any(String)],
        });
      }
      const events = [];
      expect((await net.status({ onProgress: (event) => events.push(event) })).state).toBe('ready');
      expect(events).toEqual([{ type: 'warning', message: expect.stringContaining(named) }]);
    } finally {
      box.write({ [RECORD]: record });
    }
  });

  test('a crash does not pass for a stop, and its stack outlasts the next start', async () => {
    const net = await box.open();
    const stopped = failureOf(net.stopped());
    process.kill(status.supervisorPid, 'SIGWINCH');
    expect((await stopped).code).toBe('SUPERVISOR_LOST');
    expect(namedBy(await failureOf(net.advance(1)))).toBe(box.path(LOG));

    await box.start({ detach: true });
    expect(box.read(LOG)).toMatch(/a fatal bug with APrivateKey1<redacted>\n\s+at /);
    // A stop is a signal, which a supervisor of any release obeys.
    box.write({ [RECORD]: { ...JSON.parse(box.read(RECORD)), release: undefined } });
    expect(await net.stop()).toBe(true);
    expect((await failureOf(net.advance(1))).suggestions.join()).not.toContain('crashed');
    await box.expectNothingLeft();
  });
});

test.each(['aleo-devnet-run-demo', 'aleo-devnet-run-0123456789ab'])(
  'a project in %s is not taken for a throwaway after a crash',
  async (project) => {
    const box = sandbox().write({ [`${project}/src/main.leo`]: 'mine' });
    const { supervisorPid } = await box.json(`start --detach --no-warm-builder --storage ${project}`);
    process.kill(supervisorPid, 'SIGKILL');
    await eventually(() => expect(() => process.kill(supervisorPid, 0)).toThrow());
    for (const command of ['status', 'stop', 'stop']) await box.spawn(`${command} --storage ${project}`);
    expect(box.read(`${project}/src/main.leo`)).toBe('mine');
  },
);

describe('a throwaway network', () => {
  test.each([
    ['SIGWINCH', 'a fatal bug'],
    ['SIGKILL', 'or was killed'],
  ])('whose supervisor ends on %s leaves only the log that its error names', async (signal, logged) => {
    const box = sandbox();
    const error = await throughLibrary(
      box,
      `const net = await Devnet.start({ warmBuilder: false });
process.kill((await net.status()).supervisorPid, '${signal}');
let error;
while (!error) await net.env().catch((thrown) => (error = thrown));
await net.stop();
console.log(JSON.stringify(error));`,
      BUGS,
    );
    expect(error.code).toBe('SUPERVISOR_LOST');
    const kept = dirname(namedBy(error));
    expect(readdirSync(kept)).toEqual(['devnode.log', 'supervisor.log']);
    expect(readFileSync(namedBy(error), 'utf8')).toContain(logged);
    expect(readdirSync(box.tmp).map((name) => join(box.tmp, name))).toEqual([kept]);
  });

  test('whose supervisor is killed under a command that passes is warned of', async () => {
    const kill = `const { Devnet } = await import('${pathToFileURL(join(ROOT, 'dist/index.js'))}');
const net = await Devnet.attach();
const { supervisorPid } = await net.status();
process.kill(supervisorPid, 'SIGKILL');
const { existsSync } = await import('node:fs');
while (existsSync('/proc/' + supervisorPid)) await new Promise((resolve) => setTimeout(resolve, 20));`;
    const { stderr } = await sandbox().write({ 'kill.mjs': kill }).spawn('run --no-warm-builder -- node kill.mjs');
    expect(stderr).toContain('crashed or was killed');
  });

  test('whose node fails at the start keeps that log, also under --watch', async () => {
    const box = sandbox();
    const error = await box.error(`run --watch ${standInSnarkos(box, 'rejects-flag')} -- true`);
    expect(error.code).toBe('NODE_FAILED');
    expect(readFileSync(namedBy(error), 'utf8')).toContain('unexpected argument');
  });

  test('whose supervisor cannot load has that log among the artifacts of run, and nowhere else', async () => {
    const box = sandbox();
    const env = { ...BUGS, TEST_BUG: 'at-load' };
    const error = await box.error('run --artifacts kept -- true', 1, { env });
    expect(error.code).toBe('SUPERVISOR_LOST');
    expect(namedBy(error)).toBe(box.path('kept'));
    expect(box.read('kept/logs/supervisor.log')).toContain('a bug at load');
    await box.expectNothingLeft();
  });
});

test('a builder that dies is reported with its last words, and no output shows a key', async () => {
  const env = { ...BUGS, TEST_BUG: 'builder-dies', DEBUG: '*' };
  const { error, stderr } = await sandbox().json('sign 1u8', 1, { env });
  expect(error).toMatchObject({ code: 'BUILDER_FAILED', message: expect.stringMatching(/exit code 7[^]*last words/) });
  expect(stderr).toMatch(/aleo-devnet:builder sign: died in/);
  expect(error.message + stderr).not.toContain('APrivateKey1zkp');
});
