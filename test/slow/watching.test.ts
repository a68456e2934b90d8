import { renameSync } from 'node:fs';
import { expect, test } from 'vitest';
import { manifest, program } from '../support/programs.js';
import { CLI, sandbox } from '../support/sandbox.js';
import { standInTools } from '../support/stand-ins.js';
import { watching } from '../support/watching.js';

const FROZEN = ['assert.eq edition 0u16'];

test('run --watch reruns once for each save, on a chain with the edited program, and outlives failures', async () => {
  const top = (version) => program('upper_storey', { imports: ['lower_storey'], guard: FROZEN, version });
  const box = sandbox().write({
    'p/lower_storey.aleo': program('lower_storey', { guard: FROZEN }),
    'p/upper_storey.aleo': top(1),
    'check.sh': `node "$1" execute upper_storey main 0u32 >> results.log && grep -qv 7 <<< "$(tail -1 results.log)"`,
  });
  const command = ['run', '--watch', '--json', '--deploy', 'p', '--', 'bash', 'check.sh', CLI];
  const { child, next, inOneBurst } = watching(box, command);
  expect(await next()).toMatchObject({ files: [], exitCode: 0 });

  inOneBurst(() => {
    for (const version of [5, 6, 7])
      renameSync(box.write({ 'p/.saving': top(version) }).path('p/.saving'), box.path('p/upper_storey.aleo'));
  });
  expect(await next()).toMatchObject({ files: [box.path('p/upper_storey.aleo')], exitCode: 1 });
  box.write({ 'p/upper_storey.aleo': top(2).replace('add', 'ad') });
  expect((await next()).error.message).toMatch(/upper_storey.aleo:\d+/);
  inOneBurst(() =>
    box.write({ 'p/upper_storey.aleo': top(3), 'p/lower_storey.aleo': program('lower_storey', { guard: null }) }),
  );
  expect(await next()).toMatchObject({ exitCode: 0 });
  box.write({ 'check.sh': `${box.read('check.sh')}\n` });
  expect(await next()).toMatchObject({ files: [box.path('check.sh')], exitCode: 0 });

  child.kill('SIGINT');
  const { exitCode, stderr } = await child;
  expect([exitCode, box.read('results.log')]).toEqual([130, '1u32\n7u32\n3u32\n3u32\n']);
  // Once at first, and twice for being without a constructor: not for edits of the program above it.
  expect(stderr.match(/Deploying lower_storey/g)).toHaveLength(3);
  await box.expectNothingLeft();
});

test('start --watch builds with Leo, upgrades in place, and says when only a fresh chain would do', async () => {
  const source = (options) => ({ 'src/main.leo': program('kept_in_place', options) });
  const box = sandbox().write({ 'program.json': manifest('kept_in_place.aleo'), ...source() });
  const leo = `[ "$1" = build ] || exit 0
grep -q broken src/main.leo && { echo 'Error: broken'; exit 1; }
mkdir -p build && cp src/main.leo build/main.aleo`;
  const { child, next } = watching(box, 'start --watch --json --deploy .', { PATH: standInTools(box, { leo }) });
  const { endpoint } = await next();
  expect((await next()).error).toBeUndefined();
  const net = await box.open();
  const funded = await net.newSigner({ credits: 1 });

  box.write(source({ body: '// broken\n' }));
  expect((await next()).error.code).toBe('LEO_BUILD_FAILED');
  box.write(source({ version: 2 }));
  expect(await next()).toEqual({ files: [box.path('src/main.leo')], seconds: expect.any(Number) });
  expect((await net.execute('kept_in_place', 'main', [0])).outputs).toEqual(['2u32']);
  const balance = await net.mapping('credits', 'account', funded);
  expect([(await net.status()).endpoint, balance]).toEqual([endpoint, '1000000u64']);

  box.write(source({ guard: FROZEN }));
  expect((await next()).error.suggestions.at(-1)).toContain('only a fresh chain would take this edit');
  await net.stop();
  expect((await child).exitCode).toBe(0);
});
