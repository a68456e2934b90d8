import { ESLint } from 'eslint';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { ROOT } from '../support/sandbox.js';

test.each([
  ['src/chain/x.ts', '../storage/folder.js', 1],
  ['src/engines/snarkos/x.ts', '../../runtimes/runtime.js', 1],
  ['src/commands/x.ts', '../storage/folder.js', 1],
  ['src/errors.ts', './devnet.js', 1],
  ['src/supervisor/x.ts', '../chain/client.js', 0],
])('lint holds the layers: %s importing %s', async (filePath, target, errors) => {
  const [result] = await new ESLint({ cwd: ROOT }).lintText(`import '${target}';\nawait import('${target}');\n`, {
    filePath,
  });
  expect(result.messages.filter(({ message }) => message.includes('crosses the layers'))).toHaveLength(errors * 2);
});

test.each([
  ['src/operations/x.ts', "export const mines = (engine: string): boolean => engine === 'devnode';", 'which one it is'],
  ['src/supervisor/x.ts', "import '../runtimes/docker/daemon.js';", 'which one it is'],
  ['src/ui/text.ts', "export type { Progress } from './progress.js';", 'circle of imports'],
])('lint refuses in %s: %s', async (filePath, text, message) => {
  const [result] = await new ESLint({ cwd: ROOT }).lintText(text, { filePath });
  expect(result.messages.map((each) => each.message)).toEqual([expect.stringContaining(message)]);
});

test('the benchmark, which CI does not run, still loads under plain Node', async () => {
  const options = { cwd: ROOT, env: { BENCH_ISOLATED: '1' }, reject: false };
  const { stderr } = await execa(process.execPath, ['scripts/bench/main.js', 'nothing'], options);
  expect(stderr).toContain('There is no part "nothing"');
});
