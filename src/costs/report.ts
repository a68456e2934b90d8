import { accessSync, constants } from 'node:fs';
import { dirname } from 'node:path';
import { DevnetError } from '../errors.js';
import { isFolder, shownPath, statOf, upwardFrom } from '../support/files.js';
import { count } from '../support/words.js';
import { readCostLog } from './cost-log.js';
import { readCostFile, writeCostFile } from './file.js';
import { risesFrom, tableOf, type CostRise, type CostTable } from './table.js';

const NAMES_SHOWN = 5;

export interface CostRequest {
  /** The file of costs, as an absolute path. */
  file: string;
  /** Compares with the file, in place of writing it. */
  check: boolean;
}

/** What the calls of a run would cost on a public network. */
export interface CostReport {
  file: string;
  /** `kept`: the file was left as it was, since the run made fewer calls than it records, or none. */
  outcome: 'written' | 'checked' | 'kept';
  functions: CostTable;
  warnings: string[];
}

function assertWritable(file: string): void {
  const nearest = upwardFrom(dirname(file)).find(statOf) ?? dirname(file);
  const refusal = (problem: string): Error =>
    new DevnetError('FILE_UNREADABLE', `${shownPath(file)} cannot be written: ${shownPath(nearest)} ${problem}`, [
      'name a file in a folder that you can write to',
    ]);
  if (!isFolder(nearest)) throw refusal('is not a folder');
  try {
    accessSync(nearest, constants.W_OK);
  } catch {
    throw refusal('is read-only');
  }
}

/** Call it before the run too, so that a wrong file costs no wait. */
export function savedCosts({ file, check }: CostRequest): CostTable {
  if (!check) assertWritable(file);
  const saved = readCostFile(file);
  if (saved || !check) return saved ?? {};
  throw new DevnetError('FILE_UNREADABLE', `There are no costs to check against in ${shownPath(file)}`, [
    'run once without the check, and commit the file',
  ]);
}

function listed(names: string[]): string {
  const more = names.length - NAMES_SHOWN;
  return names.slice(0, NAMES_SHOWN).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

function riseLine({ name, figure, before, after }: CostRise): string {
  return `  ${name}: the ${figure} fee went from ${before} to ${after} microcredits (+${after - before})`;
}

function checked(file: string, saved: CostTable, functions: CostTable): CostReport {
  const shown = shownPath(file);
  const rises = risesFrom(saved, functions);
  const added = Object.keys(functions).filter((name) => !saved[name]);
  const uncalled = Object.keys(saved).filter((name) => !functions[name]);
  if (added.length === Object.keys(functions).length) {
    const cause = added.length > 0 ? `called only what it lacks: ${listed(added)}` : 'sent no call';
    throw new DevnetError('COSTS_UNCHECKED', `Nothing was checked against ${shown}, since the run ${cause}`, [
      'run the command that wrote the file, or write it anew without the check',
    ]);
  }
  const warnings = [
    ...(added.length > 0 ? [`Not checked, since ${shown} has no cost for them: ${listed(added)}`] : []),
    ...(uncalled.length > 0 ? [`Not checked, since the run did not call them: ${listed(uncalled)}`] : []),
  ];
  const costs = { file, outcome: 'checked' as const, functions, warnings };
  if (rises.length === 0) return costs;
  const heading = `The cost of ${count(rises.length, 'function')} has risen above ${shown}`;
  const fix = 'if that is meant, run without the check, and commit the file';
  throw new DevnetError('COST_ROSE', [heading, ...rises.map(riseLine)].join('\n'), [fix], { costs, rises });
}

/** Nothing tells us whether a command was given a filter, but such a run makes fewer calls than a whole one. */
function reasonToKeep(saved: CostTable, functions: CostTable): string | undefined {
  if (Object.keys(functions).length === 0) return 'the run sent no call';
  const fewer = Object.entries(saved).flatMap(([name, { calls }]) =>
    (functions[name]?.calls ?? 0) < calls ? name : [],
  );
  if (fewer.length === 0) return undefined;
  return `the run made fewer calls of ${listed(fewer)}. If it was not filtered, delete the file and run again`;
}

export function skippedCosts({ file, check }: CostRequest): string {
  return `${shownPath(file)} was not ${check ? 'checked' : 'written'}, since the run did not pass`;
}

/** Writes or checks the file. It is only for a run that has succeeded. */
export async function reportCosts(request: CostRequest, log: string): Promise<CostReport> {
  const { file, check } = request;
  const [saved, functions] = [savedCosts(request), tableOf(readCostLog(log))];
  if (check) return checked(file, saved, functions);
  const reason = reasonToKeep(saved, functions);
  if (reason)
    return { file, outcome: 'kept', functions, warnings: [`${shownPath(file)} was not written, since ${reason}`] };
  await writeCostFile(file, functions);
  return { file, outcome: 'written', functions, warnings: [] };
}
