import type { Checkup, EngineInfo, InitReport } from '../../index.js';
import { shownPath } from '../../support/files.js';
import { quoteForShell } from '../../support/words.js';
import { advice, done, failed, notice, warning } from '../messages.js';
import { table } from '../table.js';
import { span, type Line } from '../text.js';

export function engineLines(engines: EngineInfo[]): Line[] {
  const rows = engines.map(({ engine, version, installed, path }) => [
    engine,
    version,
    installed ? path : span(`not installed: aleo-devnet engine install ${engine}`, 'yellow'),
  ]);
  return table(['ENGINE', 'VERSION', 'PATH'], rows);
}

export function checkupLines(checks: Checkup[]): Line[] {
  const marks = { ok: done, warning, problem: failed };
  return checks.flatMap(({ name, status, detail, fix }) => [
    ...marks[status](`${name.padEnd(12)} ${detail}`),
    ...advice(fix ? [fix] : []),
  ]);
}

export function initLines({ folder, sample, written, kept, lacking, testCommand, notes }: InitReport): Line[] {
  const tops = [...new Set(written.map((file) => (file.startsWith('.github') ? file : file.replace(/\/.*/, '/'))))];
  const install = lacking.length > 0 ? `npm install --save-dev ${lacking.map(quoteForShell).join(' ')}` : 'npm install';
  const there = shownPath(folder) === '.' ? '' : `in ${shownPath(folder)}, `;
  return [
    ...(written.length > 0 ? done(`Wrote ${tops.join(', ')}`) : []),
    ...(kept.length > 0 ? notice(`Kept your ${kept.join(', ')}`) : []),
    ...notes.flatMap((note) => notice(note)),
    ...advice([
      `${there}run \`aleo-devnet run --apply devnet.yaml\`${sample ? ', which rehearses all four upgrade policies' : ''}`,
      `for the tests, run \`${install}\` and \`${testCommand}\``,
      ...(sample ? ['for a page that sells tickets, then run `npx vite web`'] : []),
    ]),
  ];
}
