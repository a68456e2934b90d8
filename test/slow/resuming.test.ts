import { expect, test } from 'vitest';
import { program } from '../support/programs.js';
import { sandbox, summary } from '../support/sandbox.js';

test('a program edited while its network was stopped does not keep it down, unless --deploy insists', async () => {
  const box = sandbox().write({ 'devnet.yaml': 'deploy: [.]', 'edited.aleo': program('edited_program') });
  await box.json('start --detach');
  await box.json('stop');
  box.write({ 'edited.aleo': program('edited_program', { version: 2 }) });

  expect(await box.error('start --detach --deploy .')).toMatchObject({
    code: 'PLAN_BLOCKED',
    suggestions: [expect.stringContaining('start it without --deploy'), 'run `aleo-devnet upgrade .`'],
  });
  await box.expectNothingLeft();

  for (const from of ['stored', 'running']) {
    const started = await box.json('start --detach');
    expect([started.from, started.state, summary(started)]).toEqual([from, 'ready', ['edited_program.aleo blocked 0']]);
    expect(started.stderr).toContain('Try: run `aleo-devnet upgrade`');
  }
  box.write({ 'next one/edited.aleo': box.read('edited.aleo') });
  expect((await box.error(['deploy', 'next one'])).suggestions).toEqual(["run `aleo-devnet upgrade 'next one'`"]);
  expect(summary(await box.json('upgrade edited.aleo'))).toEqual(['edited_program.aleo upgrade 1']);
});
