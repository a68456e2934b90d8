import { expect, test } from 'vitest';
import { program } from '../support/programs.js';
import { failureOf, sandbox, summary } from '../support/sandbox.js';

const old = (names) => Object.fromEntries(names.map((name) => [`${name}.aleo`, program(name, { guard: null })]));
const CALLER =
  'function twice:\n    input r0 as u32.public;\n    call old_program.aleo/main r0 into r1;\n    output r1 as u32.public;\n\n';

test("programs without a constructor land before the user's V9, and can then be called by new ones", async () => {
  const box = sandbox().write({
    ...old(['old_program']),
    'new_program.aleo': program('new_program', { imports: ['old_program'], body: CALLER }),
  });
  await using net = await box.start({ deploy: ['.'], consensusHeights: 'v9=24' });

  expect(summary(net.started)).toEqual([
    'old_program.aleo deploy 0',
    'old_program.aleo deploy 1',
    'new_program.aleo deploy 0',
  ]);
  expect(await net.status()).toMatchObject({ consensusVersion: 19 });
  expect((await net.execute('new_program', 'twice', ['4u32'])).outputs).toEqual(['5u32']);
  expect(summary(await net.deploy('.'))).toEqual(['old_program.aleo skip 1', 'new_program.aleo skip 0']);
});

test('heights that leave them no room are refused before anything starts', async () => {
  const box = sandbox().write(old(Array.from({ length: 8 }, (_, index) => `old_program_${index}`)));
  const error = await failureOf(box.start({ deploy: ['.'], consensusHeights: 'v9=8' }));
  expect(error).toMatchObject({ code: 'INVALID_HEIGHTS', suggestions: [expect.stringContaining('v9=9')] });
  await box.expectNothingLeft();
});
