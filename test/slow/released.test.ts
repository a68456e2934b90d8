import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RELEASED, testReleased } from '../support/released.js';
import { sandbox } from '../support/sandbox.js';

testReleased('devnode');

test('every step of the released devnet.yaml passes', async () => {
  const box = sandbox().withSample();
  cpSync(join(RELEASED, 'devnet.yaml'), box.path('devnet.yaml'));
  const { steps } = await box.json('run --apply devnet.yaml --no-warm-builder');
  expect(steps.map((step) => step.status)).toEqual(Array(19).fill('passed'));
});
