import * as z from 'zod';
import { chooseFrom } from '../support/words.js';

export type Path = PropertyKey[];

export interface ExplainedIssue {
  path: Path;
  message: string;
}

/** The keys that the schema allows in the object at a path. */
function keysAt(schema: z.core.$ZodType | undefined, path: Path): string[] {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodNullable) return keysAt(schema.unwrap(), path);
  if (schema instanceof z.ZodUnion) return schema.options.flatMap((option) => keysAt(option, path));
  if (schema instanceof z.ZodArray && path.length > 0) return keysAt(schema.element, path.slice(1));
  if (schema instanceof z.ZodRecord && path.length > 0) return keysAt(schema.valueType, path.slice(1));
  if (!(schema instanceof z.ZodObject)) return [];
  return path.length === 0 ? Object.keys(schema.shape) : keysAt(schema.shape[String(path[0])], path.slice(1));
}

function isOtherKind(issues: z.core.$ZodIssue[]): boolean {
  return issues.some(
    (issue) =>
      issue.path.length === 0 &&
      (issue.code === 'invalid_type' ||
        (issue.code === 'invalid_value' && !issue.values.some((value) => typeof value === typeof issue.input)) ||
        (issue.code === 'invalid_union' && issue.errors.every(isOtherKind))),
  );
}

function kindsOf(issues: z.core.$ZodIssue[]): string[] {
  return issues.flatMap((issue) => {
    if (issue.code === 'invalid_union') return kindsOf(issue.errors.flat());
    return issue.code === 'invalid_type' ? [issue.expected] : [];
  });
}

function explain(schema: z.ZodType, issue: z.core.$ZodIssue, parent: Path): ExplainedIssue[] {
  const path = [...parent, ...issue.path];
  const key = path.findLast((part) => typeof part === 'string') ?? 'the file';
  const about = (problem: string): ExplainedIssue[] => [{ path, message: `${key}: ${problem}` }];
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((unknown) => ({
      path: [...path, unknown],
      message: `unknown key "${unknown}"; ${chooseFrom(unknown, keysAt(schema, path))}`,
    }));
  }
  if (issue.code === 'invalid_key') return about(issue.issues[0]?.message ?? issue.message);
  if (issue.code !== 'custom' && issue.input === undefined) return about('it is missing');
  if (issue.code === 'invalid_value' && typeof issue.input === 'string') {
    return about(`"${issue.input}" is not allowed; ${chooseFrom(issue.input, issue.values.map(String))}`);
  }
  if (issue.code === 'invalid_union') {
    // Of the forms that a value may take, explain the one that it comes closest to.
    const meant = issue.errors.find((issues) => !isOtherKind(issues));
    if (meant) return explainIssues(schema, meant, path);
    const kinds = [...new Set(kindsOf([issue]))];
    return about(`expected ${kinds.join(' or ')}, not ${JSON.stringify(issue.input)}`);
  }
  return about(issue.message.replace(/^(Invalid input|Too small|Too big): /, ''));
}

/** Puts zod's issues into words for the person who wrote the value. Parse with `reportInput`. */
export function explainIssues(schema: z.ZodType, issues: z.core.$ZodIssue[], parent: Path = []): ExplainedIssue[] {
  // A mistyped key also makes the right one missing, which would only repeat it.
  const mistyped = issues.filter((issue) => issue.code === 'unrecognized_keys').map((issue) => issue.path.join());
  const repeats = (issue: z.core.$ZodIssue): boolean =>
    issue.code === 'custom'
      ? mistyped.includes(issue.path.join())
      : issue.code !== 'unrecognized_keys' &&
        issue.input === undefined &&
        mistyped.includes(issue.path.slice(0, -1).join());
  return issues.filter((issue) => !repeats(issue)).flatMap((issue) => explain(schema, issue, parent));
}

/** Where an issue is a number or a boolean in quotes: its path, and what is meant. */
function quotedIn(issue: z.core.$ZodIssue, parent: Path = []): [Path, number | boolean][] {
  const path = [...parent, ...issue.path];
  if (issue.code === 'invalid_union') return issue.errors.flat().flatMap((each) => quotedIn(each, path));
  const { input } = issue;
  if (typeof input !== 'string' || !/^(\d+(\.\d+)?|true|false)$/.test(input)) return [];
  const meant = /^\d/.test(input) ? Number(input) : input === 'true';
  const wanted = issue.code === 'invalid_value' ? issue.values.map((value) => typeof value) : kindsOf([issue]);
  return wanted.includes(typeof meant) ? [[path, meant]] : [];
}

/** Takes the quotes off each number and boolean that stands where the schema wants one. It changes the value. */
export function unquote(schema: z.ZodType, value: object): void {
  const issues = schema.safeParse(value, { reportInput: true }).error?.issues ?? [];
  for (const [path, meant] of issues.flatMap((issue) => quotedIn(issue))) {
    const parent = path.slice(0, -1).reduce((holder, key) => Reflect.get(holder, key) as object, value);
    Reflect.set(parent, path.at(-1) ?? '', meant);
  }
}
