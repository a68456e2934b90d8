import type { RunReport } from '../../index.js';
import { shownPath } from '../../support/files.js';
import { done, warning } from '../messages.js';
import { table } from '../table.js';
import type { Line } from '../text.js';

export function costLines({ file, outcome, functions, warnings }: NonNullable<RunReport['costs']>): Line[] {
  const rows = Object.entries(functions).map(([name, { calls, least, median, highest }]) => [
    name,
    ...[calls, least, median, highest].map((figure) => figure.toLocaleString('en-US')),
  ]);
  const headings = ['Public fees, in microcredits', '>Calls', '>Least', '>Median', '>Highest'];
  return [
    ...(rows.length > 0 ? table(headings, rows) : []),
    ...warnings.flatMap(warning),
    ...(outcome === 'written' ? done(`Wrote ${shownPath(file)}`) : []),
    ...(outcome === 'checked' ? done(`No cost has risen above ${shownPath(file)}`) : []),
  ];
}
