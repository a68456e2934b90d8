import { rmSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { localRegistry } from '../support/registry.js';
import { SAMPLE, sandbox } from '../support/sandbox.js';
import { standInTools } from '../support/stand-ins.js';

/** Runs the shell steps as GitHub does, but for the download of Leo, and gives the last one's output. */
async function runWorkflow(box, cwd) {
  const env = {
    ...box.env,
    PATH: standInTools(box, { leo: `[ "$1" = build ] && cp -r "${SAMPLE}/build" ..` }),
    npm_config_registry: await localRegistry(),
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
  };
  const { steps } = parse(box.read('../app/.github/workflows/devnet.yml')).jobs.devnet;
  let output;
  for (const { run } of steps.filter((step) => step.run && step.name !== 'Install Leo'))
    output = (await execa('bash', ['-ec', run], { cwd, env, all: true })).all;
  return output;
}

test.each([
  ['no package.json', {}],
  [
    'tests and a vitest config of its own, a package.json that takes aleo-devnet from outside,',
    {
      'package.json': { devDependencies: { 'aleo-devnet': 'file:../gone' } },
      'backend/tests/api.test.js': "describe('api', () => it('adds', () => expect(1 + 1).toBe(2)));",
      'vitest.config.mjs': "export default { test: { environment: 'jsdom' } };",
    },
  ],
])('the workflow passes in what `init` leaves of a project with %s and no build', async (_name, files) => {
  const box = sandbox().withSample();
  const app = box.path('../app');
  for (const name of ['build', 'test']) rmSync(box.path(name), { recursive: true });
  box.write(files);
  await execa('cp', ['-r', box.dir, app]);

  expect((await box.json(['init', app])).lacking).toHaveLength(files['package.json'] ? 2 : 0);
  expect(await runWorkflow(box, app)).toContain('2 passed');
  expect(box.read('../app/devnet-report.xml')).toContain('tests="1" failures="0"');
});
