import type { WatchRound } from '../../index.js';
import { done, errorLines, failed, notice } from '../messages.js';
import type { Line } from '../text.js';

export function roundLines({ error, exitCode, seconds }: WatchRound): Line[] {
  const took = `${seconds.toFixed(1)} s`;
  const outcome = error
    ? errorLines(error)
    : exitCode
      ? failed(`The command ended with ${exitCode} (${took})`)
      : done(`${exitCode === undefined ? 'The chain has your programs' : 'Passed'} (${took})`);
  return [...outcome, ...notice('Watching for saves. Ctrl+C ends it')];
}
