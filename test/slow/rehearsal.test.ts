import { readdirSync, readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { sharedSandbox } from '../support/sandbox.js';

const box = sharedSandbox();
let initialised;

beforeAll(async () => {
  initialised = await box.json('init');
});

test("init's rehearsal takes all four policies through a refused and an accepted upgrade", async () => {
  expect(initialised).toMatchObject({ sample: true, kept: [] });
  const { exitCode, steps } = await box.json('run --apply devnet.yaml --junit report.xml --no-warm-builder');

  expect(exitCode).toBe(0);
  expect(steps.map((step) => step.status)).toEqual(Array(19).fill('passed'));
  expect(box.read('report.xml')).toContain('tests="19" failures="0" skipped="0"');
  await box.expectNothingLeft();
});

test('a wrong expectation is exit code 1, with its line, a report and the logs', async () => {
  const lines = box.read('devnet.yaml').split('\n');
  lines.splice(lines.indexOf('steps:') + 1, 0, '  - expect: { edition: { program: box_office, equals: 3 } }');
  box.write({ 'devnet.yaml': lines.join('\n') });

  const { error } = await box.json('run --apply devnet.yaml --junit report.xml --artifacts kept --no-warm-builder', 1);

  expect(error).toMatchObject({
    code: 'EXPECTATION_FAILED',
    message: `devnet.yaml:${lines.indexOf('steps:') + 2}: The edition of box_office is 0, and 3 was expected`,
  });
  expect(box.read('report.xml')).toContain('tests="20" failures="1" skipped="19"');
  expect(readdirSync(box.path('kept/logs'))).toContain('devnode.log');
  expect(JSON.parse(readFileSync(box.path('kept/summary.json'), 'utf8')).network.state).toBe('ready');
  await box.expectNothingLeft();
});

test('steps save, restore, advance and fault a running network', async () => {
  box.write({
    'faults.yaml': `steps:
  - snapshot: { save: first }
  - advance: 3
  - expect: { height: 25 }
  - node: { kill: devnode }
  - advance: 1
  - snapshot: { restore: first }
  - expect: { height: { atMost: 22 } }
  - expect: { edition: { program: box_office, equals: null } }
  - { advance: 1, fails: true }
`,
  });
  await using net = await box.start({ config: false });
  const { steps, error } = await box.json('apply faults.yaml', 1);

  expect(steps.map((step) => step.status)).toEqual([...Array(8).fill('passed'), 'failed']);
  expect(error.message).toContain('The step succeeded, and was expected to fail');
  expect((await net.status()).nodes[0].restarts).toBe(1);
});
