import { dirname, resolve } from 'node:path';
import { isNode, isSeq, LineCounter, parseDocument } from 'yaml';
import * as z from 'zod';
import type { EntryInput } from '../calls/entries-to-set.js';
import { aleoValue, programName, text } from '../config/options-schema.js';
import { explainIssues } from '../config/schema-issues.js';
import { EMPTY_VALUE, emptyValueAt } from '../config/yaml-empty-values.js';
import { readNumbers } from '../config/yaml-numbers.js';
import { isTooDeep, MAX_DEPTH, tooDeepAt, withPlainSpaces } from '../config/yaml-text.js';
import { DevnetError, messageOf } from '../errors.js';
import { operation } from '../operations/operation.js';
import { set } from '../operations/state.js';
import { shownPath } from '../support/files.js';
import { readUserText } from '../support/user-text.js';
import { redactKeys } from '../support/words.js';
import { Scenario } from './step.js';

const MAX_BYTES = 20_000_000;
const TOO_DEEP = `lists and maps nest deeper than the limit of ${MAX_DEPTH}`;

export const entrySchema = z.strictObject({
  program: programName,
  mapping: text.describe('The mapping, storage variable or vector'),
  key: aleoValue.nullable().optional().describe('The key; a storage variable takes none'),
  value: aleoValue.nullable().describe('The new value; null removes the entry'),
});
const listSchema = z.array(entrySchema);

/** Reads a list of entries in YAML or JSON, with its values read as those of `devnet.yaml` are. */
export function readEntriesFile(path: string): EntryInput[] {
  const mistake = (line: number, message: string): DevnetError =>
    new DevnetError('INVALID_CONFIG', `${shownPath(path)}:${line}: ${redactKeys(message)}`, [
      'write a list of { program, mapping, key, value }, in YAML or JSON',
    ]);
  const source = withPlainSpaces(readUserText(path, MAX_BYTES));
  const deepLine = tooDeepAt(source);
  if (deepLine) throw mistake(deepLine, TOO_DEEP);
  const lineCounter = new LineCounter();
  const document = parseDocument(source, {
    ...{ lineCounter, prettyErrors: false, logLevel: 'error' },
    ...{ merge: true, intAsBigInt: true },
  });
  const lineAt = (offset = 0): number => lineCounter.linePos(offset).line;
  const [syntaxError] = document.errors;
  if (syntaxError) throw mistake(lineAt(syntaxError.pos[0]), syntaxError.message);
  const list = document.contents;
  if (!isSeq(list)) throw mistake(1, 'expected a list of entries');

  // The list is read as that of a `set` step is.
  Object.assign(document, { contents: document.createNode({ steps: [{ set: list }] }) });
  const empty = emptyValueAt(document);
  if (empty !== undefined) throw mistake(lineAt(empty), EMPTY_VALUE);
  readNumbers(document);
  let entries: unknown;
  try {
    // One anchor may give every entry its program and mapping.
    entries = list.toJS(document, { maxAliasCount: 100 + 4 * list.items.length });
  } catch (error) {
    throw mistake(1, messageOf(error));
  }
  if (isTooDeep(entries)) throw mistake(1, TOO_DEEP);
  const parsed = listSchema.safeParse(entries, { reportInput: true });
  if (parsed.success) return parsed.data;
  const [issue] = explainIssues(listSchema, parsed.error.issues);
  const item = list.items[Number(issue?.path[0])];
  throw mistake(lineAt(isNode(item) ? item.range?.[0] : 0), issue?.message ?? 'this is no entry');
}

export const setFromFile = operation({}, async (network, _, file: string) => {
  const path = resolve((await network.context()).surroundings.cwd, file);
  return set(network, {}, await new Scenario(network, dirname(path)).fill(readEntriesFile(path)));
});
