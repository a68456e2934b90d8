import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { toProgramId } from '../aleo/bytecode/program.js';
import { explainIssues } from '../config/schema-issues.js';
import { DevnetError, messageOf } from '../errors.js';
import { isFile, shownPath } from '../support/files.js';
import { readUserText } from '../support/user-text.js';

export const MANIFEST = 'program.json';

const packageName = z.string().regex(/^[A-Za-z]\w*(\.aleo)?$/, 'expected a name such as token.aleo');
const dependencyFields = {
  location: z.enum(['local', 'test', 'workspace', 'git', 'network']).nullish(),
  path: z.string().nullish(),
  edition: z.int().min(0).max(65535).nullish(),
};
const dependencyList = z
  .union([
    z.array(z.object({ name: packageName, ...dependencyFields })),
    z.record(packageName, z.union([z.string(), z.object(dependencyFields)])),
  ])
  .nullish();
// Only what deploying needs is checked: the rest differs between Leo's versions, and is Leo's to judge.
const manifestSchema = z.object({
  program: packageName,
  leo: z.string().optional().catch(undefined),
  dependencies: dependencyList,
  dev_dependencies: dependencyList,
});

export interface Dependency {
  /** The id ends in `.aleo`, even for a library. */
  id: string;
  location: 'local' | 'workspace' | 'git' | 'network';
  path?: string;
  edition?: number;
}

export interface LeoPackage {
  folder: string;
  /** The id ends in `.aleo`, even for a library. */
  id: string;
  isLibrary: boolean;
  /** The version of Leo that the manifest names, if any. */
  leoVersion?: string;
  dependencies: Dependency[];
  devDependencies: Dependency[];
}

export function projectError(path: string, problem: string, fix: string): DevnetError {
  return new DevnetError('INVALID_PROJECT', `${shownPath(path)}: ${problem}`, [fix]);
}

export function readJsonFile<T>(path: string, schema: z.ZodType<T>): T {
  const text = readUserText(path);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const line = position ? ` at line ${text.slice(0, Number(position)).split('\n').length}` : '';
    const problem = `not valid JSON${line} (${messageOf(error)})`;
    throw projectError(path, problem, 'correct it; Leo allows no comments and no trailing commas');
  }
  const parsed = schema.safeParse(json, { reportInput: true });
  if (parsed.success) return parsed.data;
  const problems = explainIssues(schema, parsed.error.issues).map(({ path: [list, index], message }) =>
    typeof index === 'number' ? `entry ${index + 1} of ${String(list)}: ${message}` : message,
  );
  throw projectError(path, problems.join('; '), 'correct the file');
}

function toDependencies(list: z.infer<typeof dependencyList>): Dependency[] {
  const entries = Array.isArray(list)
    ? list
    : Object.entries(list ?? {}).map(([name, fields]) => ({ name, ...(typeof fields === 'string' ? {} : fields) }));
  return entries.map(({ name, location, path, edition }) => ({
    id: toProgramId(name),
    location: location === 'test' ? 'local' : (location ?? (path ? 'local' : 'network')),
    // Manifests written on Windows have backslashes.
    path: path?.replaceAll('\\', '/'),
    edition: edition ?? undefined,
  }));
}

export function readPackage(folder: string): LeoPackage {
  const manifest = readJsonFile(join(folder, MANIFEST), manifestSchema);
  const isLibrary = isFile(join(folder, 'src', 'lib.leo'));
  if (isLibrary && isFile(join(folder, 'src', 'main.leo'))) {
    const fix = 'keep main.leo for a program, or lib.leo for a library';
    throw projectError(folder, 'it has both src/main.leo and src/lib.leo', fix);
  }
  return {
    folder: realpathSync(folder),
    id: toProgramId(manifest.program),
    isLibrary,
    leoVersion: manifest.leo,
    dependencies: toDependencies(manifest.dependencies),
    devDependencies: toDependencies(manifest.dev_dependencies),
  };
}
