import * as z from 'zod';
import { explainIssues } from '../config/schema-issues.js';
import { DevnetError, messageOf } from '../errors.js';
import { shownPath, statOf, writeAtomically } from '../support/files.js';
import { readUserText } from '../support/user-text.js';
import type { CostTable } from './table.js';

const FORMAT = 1;

const microcredits = z.int().min(0);
const schema = z.strictObject({
  format: z.literal(FORMAT),
  functions: z.record(
    z.string().regex(/^\w+\.aleo\/\w+$/, 'expected a name such as token.aleo/mint'),
    z.strictObject({ calls: z.int().min(1), least: microcredits, median: microcredits, highest: microcredits }),
  ),
});

/** Gives undefined for a file that is missing or empty. Any other file must be one of ours, lest it be replaced. */
export function readCostFile(path: string): CostTable | undefined {
  const text = statOf(path) ? readUserText(path) : '';
  if (text.trim() === '') return undefined;
  const refusal = (problem: string, fix = 'correct it, name another file, or delete it to write it anew'): Error =>
    new DevnetError('FILE_UNREADABLE', `${shownPath(path)} is not a table of costs: ${problem}`, [fix]);
  if (/^<{7} /m.test(text)) throw refusal('it has the marks of a merge conflict');

  let json: { format?: unknown } | null;
  try {
    json = JSON.parse(text) as typeof json;
  } catch (error) {
    // The parser quotes the text, and a file that was named by mistake may hold a key.
    throw refusal(`it is not JSON${/ at position \d+/.exec(messageOf(error))?.[0] ?? ''}`);
  }
  if (json?.format === undefined) throw refusal('it has no "format"');
  if (typeof json.format === 'number' && json.format > FORMAT)
    throw refusal(`its format is ${json.format}, and this release reads ${FORMAT}`, 'update aleo-devnet');
  const { data, error } = schema.safeParse(json, { reportInput: true });
  if (data) return data.functions;
  const [issue] = explainIssues(schema, error.issues);
  const row = issue && issue.path.length > 2 ? `in ${String(issue.path[1])}, ` : '';
  throw refusal(`${row}${issue?.message}`);
}

/** Each function gets one line, so that a diff shows its name beside its figures. */
export async function writeCostFile(path: string, table: CostTable): Promise<void> {
  const rows = Object.entries(table).map(
    ([name, { calls, least, median, highest }]) =>
      `    "${name}": { "calls": ${calls}, "least": ${least}, "median": ${median}, "highest": ${highest} }`,
  );
  await writeAtomically(path, `{\n  "format": ${FORMAT},\n  "functions": {\n${rows.join(',\n')}\n  }\n}\n`);
}
