import { hasConstructor, type Program } from '../aleo/bytecode/program.js';
import { CONSTRUCTOR_VERSION, postpone, startOfVersion } from '../config/heights.js';
import { DevnetError } from '../errors.js';
import { count } from '../support/words.js';
import { nameSurcharge } from './limits.js';

/** One top-up brings about these microcredits, which is what a development account can give. */
const TOP_UP_SIZE = 9e12;
/** Validators make blocks while a transaction is built and confirmed, and do not wait for us. */
const VALIDATOR_PACE = { blocksToBegin: 4, blocksPerTransaction: 4, bytesPerBlock: 10_000 };

/** The programs that can only land before V9. */
export function programsBeforeV9(programs: Program[]): Program[] {
  const modern = new Set(programs.filter(hasConstructor).map((program) => program.id));
  const old = programs.filter((program) => !modern.has(program.id));
  for (const program of old) {
    const imported = program.imports.find((id) => modern.has(id));
    if (!imported) continue;
    const message = `${program.id} has no constructor and must land before V9, but it imports ${imported}, which has one and cannot`;
    throw new DevnetError('PLAN_BLOCKED', message, [`give ${program.id} a constructor`]);
  }
  return old;
}

/** Gives heights under which the programs can land before V9. Heights that the user set are never moved. */
export function heightsForOldPrograms(
  heights: number[],
  programs: Program[],
  mines: boolean,
  mayMove: boolean,
): number[] {
  const topUps = Math.floor(programs.reduce((sum, program) => sum + nameSurcharge(program.id), 0) / TOP_UP_SIZE);
  const transactions = programs.length + topUps;
  const bytes = programs.reduce((sum, program) => sum + program.text.length, 0);
  const { blocksToBegin, blocksPerTransaction, bytesPerBlock } = VALIDATOR_PACE;
  const safeHeight = mines
    ? transactions + 1
    : blocksToBegin + blocksPerTransaction * transactions + Math.floor(bytes / bytesPerBlock);
  if (mayMove) return postpone(heights, CONSTRUCTOR_VERSION, safeHeight);

  const start = startOfVersion(heights, CONSTRUCTOR_VERSION) ?? Infinity;
  if (start > transactions) return heights;
  throw new DevnetError(
    'INVALID_HEIGHTS',
    `V9 starts at block ${start}, too early for ${count(programs.length, 'program')} without a constructor to land before it`,
    [`set no heights, or start V9 at block ${safeHeight} or later: --consensus-heights v9=${safeHeight}`],
  );
}
