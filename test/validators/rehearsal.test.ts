import { expect, test } from 'vitest';
import { sandbox } from '../support/sandbox.js';

test("init's rehearsal passes on four validators, from the same file", { timeout: 15 * 60_000 }, async () => {
  const box = sandbox();
  await box.json('init');
  const { steps } = await box.json('run --apply devnet.yaml --validators 4');
  expect(steps.map((step) => step.status)).toEqual(Array(19).fill('passed'));
  await box.expectNothingLeft();
});
