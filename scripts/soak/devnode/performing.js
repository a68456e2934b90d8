// Carries an operation out, and judges how it ended.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { CLI } from '../../lib/workbench.js';

const HANG_MS = 100_000;
/** An operation that a kill disturbs may end with one of these, and be whole or absent. */
const DISTURBED = [
  'NETWORK_STALLED',
  'NODE_FAILED',
  'NODE_STATE',
  'NO_NETWORK',
  'REQUEST_FAILED',
  'SUPERVISOR_LOST',
  'TRANSACTION_UNKNOWN',
];

export function throughLibrary(net, { run }) {
  return run(net, { signal: AbortSignal.timeout(HANG_MS) }).then(
    (report) => ({ report }),
    (error) => ({ error }),
  );
}

/** `killing` aborts when the command is to get its SIGKILL. */
export async function throughCommand(arena, { command, files = {} }, killing) {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(arena.root, name), text);
  const options = { cwd: arena.root, reject: false, timeout: HANG_MS, cancelSignal: killing, killSignal: 'SIGKILL' };
  const { stdout, all, timedOut, signal } = await execa(process.execPath, [CLI, ...command, '--json'], {
    ...options,
    all: true,
  });
  assert.ok(!timedOut, `\`${command.join(' ')}\` hangs: ${all}`);
  if (signal === 'SIGKILL' && killing.aborted) return { wasKilled: true };
  const answer = JSON.parse(stdout);
  return answer.error ? { error: answer.error } : { report: answer };
}

/** Gives the outcome, or throws if nothing that happened beside the operation excuses its ending. */
export function outcomeOf({ name, expects, tolerates }, { report, error, wasKilled }, { isDisturbed, isReplaced }) {
  if (wasKilled) return { state: 'unknown', code: 'SIGKILL' };
  if (!error) {
    assert.equal(expects, undefined, `${name} succeeded`);
    return { state: 'done', report };
  }
  const { code, message } = error;
  if (code === expects) return { state: 'done' };
  if (code === tolerates) return { state: 'refused', code };
  if ((isDisturbed && DISTURBED.includes(code)) || (isReplaced && code === 'CHAIN_REPLACED'))
    return { state: message.startsWith('Nothing was') ? 'refused' : 'unknown', code };
  throw new Error(`${name} ended with ${code}: ${message}`, { cause: error });
}
