import { dirname } from 'node:path';
import { isMap, isNode, isScalar, LineCounter, parseDocument, visit, type Document } from 'yaml';
import * as z from 'zod';
import { DevnetError, messageOf } from '../errors.js';
import { shownPath } from '../support/files.js';
import { hasForeignBytes, NOT_UNICODE, readUserText } from '../support/user-text.js';
import { redactKeys } from '../support/words.js';
import { networkOptions, text } from './options-schema.js';
import type { NetworkOptions } from './options.js';
import { explainIssues, unquote, type Path } from './schema-issues.js';
import { EMPTY_VALUE, emptyValueAt } from './yaml-empty-values.js';
import { readNumbers } from './yaml-numbers.js';
import { isTooDeep, MAX_DEPTH, tooDeepAt, withPlainSpaces } from './yaml-text.js';

const FORMAT_VERSION = 1;

function fileSchemaWith(step: z.ZodType): z.ZodObject {
  const shape = {
    version: z.literal(FORMAT_VERSION).describe("This file's format (default: 1)"),
    name: text.describe("The network's name (default: default)"),
    storage: text.describe('The folder that holds .devnet/ (default: the nearest, or the working folder)'),
    steps: z.array(step).describe('What `apply` does, in order'),
  };
  return z.strictObject({ ...z.object(shape).partial().shape, ...networkOptions });
}

export interface DevnetFile<Step = unknown> {
  path: string;
  folder: string;
  settings: NetworkOptions & { name?: string; storage?: string };
  steps: { step: Step; line: number }[];
}

export function jsonSchemaWith(stepSchema: z.ZodType): object {
  const schema = z.toJSONSchema(fileSchemaWith(stepSchema), {
    target: 'draft-7',
    reused: 'ref',
    // To JSON Schema a bigint is one more number, so the empty schema that stands for it is dropped.
    unrepresentable: 'any',
    override({ jsonSchema }) {
      delete jsonSchema.placeholder;
      jsonSchema.anyOf &&= jsonSchema.anyOf.filter((option) => Object.keys(option).length > 0);
    },
  });
  return { ...schema, title: 'devnet.yaml' };
}

/** Where a key or an item starts; for one that is missing, where its parent does. */
function offsetOf(document: Document, path: Path): number {
  if (path.length === 0) return 0;
  const parent = document.getIn(path.slice(0, -1), true);
  const node = isMap(parent)
    ? parent.items.find((pair) => isScalar(pair.key) && pair.key.value === path.at(-1))?.key
    : document.getIn(path, true);
  return (isNode(node) ? node.range?.[0] : undefined) ?? offsetOf(document, path.slice(0, -1));
}

export function mistakesIn(path: string, mistakes: { line: number; message: string }[]): DevnetError {
  const lines = mistakes.map(({ line, message }) => `${shownPath(path)}:${line}: ${redactKeys(message)}`);
  return new DevnetError('INVALID_CONFIG', lines.join('\n'), ['correct the file; docs/devnet-yaml.md lists every key']);
}

function tooDeep(place: string): DevnetError {
  return new DevnetError('LIMIT_EXCEEDED', `${place}: lists and maps nest deeper than the limit of ${MAX_DEPTH}`, [
    'look for a bracket that is not closed, or an alias inside its own anchor',
  ]);
}

function valueOf(document: Document, path: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = document.toJS() ?? {};
  } catch (error) {
    throw mistakesIn(path, [{ line: 1, message: messageOf(error) }]);
  }
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw mistakesIn(path, [{ line: 1, message: 'expected keys such as `validators:` and `steps:`' }]);
  }
  if (isTooDeep(value)) throw tooDeep(shownPath(path));
  if ('version' in value && Number(value.version) > FORMAT_VERSION) {
    const message = `${shownPath(path)} has format ${value.version}, and this release reads format ${FORMAT_VERSION}`;
    throw new DevnetError('INVALID_CONFIG', message, ['update aleo-devnet']);
  }
  // A key whose value is commented out means that it is not set.
  return Object.fromEntries(Object.entries(value).filter(([, each]) => each !== null));
}

/** The steps are declared with the operations that they call, so the caller gives their schema. */
export function parseDevnetFile<Step>(path: string, stepSchema: z.ZodType<Step> = z.any()): DevnetFile<Step> {
  const fileSchema = fileSchemaWith(stepSchema);
  const source = withPlainSpaces(readUserText(path));
  const deepLine = tooDeepAt(source);
  if (deepLine) throw tooDeep(`${shownPath(path)}:${deepLine}`);
  const lineCounter = new LineCounter();
  const document = parseDocument(source, {
    lineCounter,
    prettyErrors: false,
    merge: true,
    intAsBigInt: true,
    logLevel: 'error',
  });
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  const [syntaxError] = document.errors;
  if (syntaxError) {
    const message =
      syntaxError.code === 'MULTIPLE_DOCS' ? 'a second document starts here; keep one' : syntaxError.message;
    throw mistakesIn(path, [{ line: lineAt(syntaxError.pos[0]), message }]);
  }

  visit(document, {
    Scalar(_key, { value, range }) {
      if (hasForeignBytes(String(value)))
        throw mistakesIn(path, [{ line: lineAt(range?.[0] ?? 0), message: NOT_UNICODE }]);
    },
  });

  const empty = emptyValueAt(document);
  if (empty !== undefined) throw mistakesIn(path, [{ line: lineAt(empty), message: EMPTY_VALUE }]);

  readNumbers(document);
  const value = valueOf(document, path);
  unquote(fileSchema, value);
  const parsed = fileSchema.safeParse(value, { reportInput: true });
  if (!parsed.success) {
    const mistakes = explainIssues(fileSchema, parsed.error.issues).map((issue) => ({
      line: lineAt(offsetOf(document, issue.path)),
      message: issue.message,
    }));
    throw mistakesIn(
      path,
      mistakes.sort((one, other) => one.line - other.line),
    );
  }
  const { steps = [], ...settings } = parsed.data as DevnetFile['settings'] & { steps?: Step[] };
  return {
    path,
    folder: dirname(path),
    settings,
    steps: steps.map((step, index) => ({ step, line: lineAt(offsetOf(document, ['steps', index])) })),
  };
}
