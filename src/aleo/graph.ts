import { DevnetError } from '../errors.js';
import type { Program } from './bytecode/program.js';

const MAX_PROGRAMS = 1000;

export function assertWithinProgramLimit(amount: number): void {
  if (amount <= MAX_PROGRAMS) return;
  throw new DevnetError('LIMIT_EXCEEDED', `A plan holds at most ${MAX_PROGRAMS} programs, and this one has more`, [
    'deploy them in parts',
  ]);
}

export function cycleError(path: string[]): DevnetError {
  return new DevnetError('IMPORT_CYCLE', `These programs import each other: ${path.join(' → ')}`, [
    'remove one of these imports, or move what they share into a program of its own',
  ]);
}

/** Lists each program once, after all that it imports. Imports that are not in the list are passed over. */
export function inImportOrder<T extends Program | { program: Program }>(items: readonly T[]): T[] {
  const programOf = (item: Program | { program: Program }): Program => ('program' in item ? item.program : item);
  const byId = new Map(items.map((item) => [programOf(item).id, item]));
  const ordered = new Set<T>();
  const trail = new Set<string>();

  const visit = (id: string): void => {
    const item = byId.get(id);
    if (!item || ordered.has(item)) return;
    if (trail.has(id)) throw cycleError([...[...trail].slice([...trail].indexOf(id)), id]);
    trail.add(id);
    programOf(item).imports.forEach(visit);
    trail.delete(id);
    ordered.add(item);
  };
  for (const id of byId.keys()) visit(id);
  return [...ordered];
}
