import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { localRegistry } from '../support/registry.js';
import { ROOT, SAMPLE, sandbox } from '../support/sandbox.js';

const MAIN_JOB = `import { Devnet, DevnetError, type DeployReport } from 'aleo-devnet';
{
  await using net = await Devnet.start({ deploy: ['.'] });
  const next = 'upgrades/venue_registry/venue_registry.aleo';
  const refused = await net.upgrade(next, { as: 1 }).catch((error: unknown) => error instanceof DevnetError && error.code);
  const report: DeployReport = await net.upgrade(next);
  // @ts-expect-error -- the types are real
  net.advance satisfies string;
  console.log(refused, report.programs[0]?.edition);
}`;

/** A user's project, with the package installed in it. */
async function installInto(box, source) {
  const app = join(box.root, 'app');
  const env = {
    ...box.env,
    npm_config_registry: await localRegistry(),
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
  };
  const run = (command, args) => execa(command, args, { cwd: app, env, all: true });
  box.write({ '../app/package.json': { name: 'app', type: 'module' } });
  await run('npm', ['install', source]);
  symlinkSync(join(ROOT, 'node_modules/vitest'), join(app, 'node_modules/vitest'));
  return {
    app,
    run,
    cli: (...args) => run(join(app, 'node_modules/.bin/aleo-devnet'), args),
    vitest: () => run(process.execPath, ['node_modules/vitest/vitest.mjs', 'run']),
  };
}

async function copyOfRepository(box) {
  const copy = join(box.root, 'repository');
  const { stdout } = await execa('git', ['ls-files', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  for (const file of stdout.split('\n').filter((each) => existsSync(join(ROOT, each))))
    cpSync(join(ROOT, file), join(copy, file));
  return copy;
}

test("from npm pack: the typed library does the main job, and the sample's test passes", async () => {
  const box = sandbox();
  const cwd = await copyOfRepository(box);
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  // The install from a git URL shows that npm builds the package, so this takes the build that is there.
  for (const built of ['dist', 'oclif.manifest.json']) cpSync(join(ROOT, built), join(cwd, built), { recursive: true });
  await execa('npm', ['pack', '--ignore-scripts', '--pack-destination', box.root], { cwd });
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const { run, cli, vitest } = await installInto(box, join(box.root, `aleo-devnet-${version}.tgz`));

  await cli('init');
  box.write({ '../app/job.ts': MAIN_JOB });
  await run(process.execPath, [
    join(ROOT, 'node_modules/typescript/bin/tsc'),
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    'job.ts',
  ]);
  expect((await run(process.execPath, ['job.js'])).stdout).toBe('PLAN_BLOCKED 1');
  expect((await vitest()).all).toContain('3 passed');
});

test('from a git URL: the CLI does the main job in an existing project', async () => {
  const box = sandbox();
  const cwd = await copyOfRepository(box);
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'all']]) await execa('git', args, { cwd });
  const { app, cli, vitest } = await installInto(box, `git+${pathToFileURL(cwd)}`);
  cpSync(SAMPLE, app, { recursive: true, filter: (path) => !/devnet\.(yaml|test\.ts)$/.test(path) });

  expect(JSON.parse((await cli('init', '--json')).stdout).sample).toBe(false);
  expect((await vitest()).all).toContain('2 passed');

  const upgraded = await cli(
    'run',
    '--',
    'node_modules/.bin/aleo-devnet',
    'upgrade',
    'upgrades/venue_registry/venue_registry.aleo',
    '--json',
  );
  expect(JSON.parse(upgraded.stdout).programs).toMatchObject([{ action: 'upgrade', edition: 1, status: 'accepted' }]);
});
