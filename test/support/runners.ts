import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { ROOT } from './sandbox.js';

const RUNNERS = join(ROOT, 'test/runners/node_modules');
const OWN = join(ROOT, 'node_modules');

/** The packages that a user of each runner has, and the Node that it runs on. */
export const VITEST = {
  3: { packages: { vitest: join(RUNNERS, 'vitest-3') }, node: process.execPath },
  4: { packages: { vitest: join(OWN, 'vitest') }, node: process.execPath },
  5: { packages: { vitest: join(RUNNERS, 'vitest') }, node: join(RUNNERS, `node-linux-${process.arch}/bin/node`) },
};
export const JEST = {
  packages: { jest: join(RUNNERS, 'jest'), '@jest/globals': join(RUNNERS, '@jest/globals') },
  node: process.execPath,
};

function link(target, path) {
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(target, path);
}

/** A user's project with a suite of `test/fixtures/kit`. Our package is a copy in it, so that it finds that runner. */
export function projectWith(box, { packages, node }, suite) {
  const missing = [...Object.values(packages), node].find((path) => !existsSync(path));
  if (missing) throw new Error(`${missing} is missing: run \`npm ci --prefix test/runners\``);

  // Vite takes the # in the sandbox's name for a URL's fragment.
  const cwd = join(box.root, 'mön app');
  const fixtures = join(ROOT, 'test/fixtures/kit');
  cpSync(join(fixtures, suite), cwd, { recursive: true });
  for (const file of ['devnet.yaml', 'tally_counter.aleo', 'second.aleo'])
    cpSync(join(fixtures, file), join(cwd, file));
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');

  const installed = join(cwd, 'node_modules/aleo-devnet');
  const { files, dependencies, optionalDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  for (const file of [...files, 'package.json']) cpSync(join(ROOT, file), join(installed, file), { recursive: true });
  for (const name of Object.keys({ ...dependencies, ...optionalDependencies }))
    if (name !== '@types/node') link(join(OWN, name), join(installed, 'node_modules', name));
  for (const [name, target] of Object.entries({ ...packages, '@types/node': join(RUNNERS, '@types/node') }))
    link(target, join(cwd, 'node_modules', name));

  const outside = Object.entries(process.env).filter(([name]) => !name.startsWith('VITEST'));
  return {
    read: (file) => readFileSync(join(cwd, file), 'utf8'),
    run: (args, env = {}) =>
      execa(node, args, {
        cwd,
        env: { ...Object.fromEntries(outside), ...box.env, NO_COLOR: '1', ...env },
        extendEnv: false,
        reject: false,
        all: true,
      }),
  };
}
