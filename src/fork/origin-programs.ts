import { CREDITS, isProgramId, parseProgram, type Program } from '../aleo/bytecode/program.js';
import { assertWithinProgramLimit } from '../aleo/graph.js';
import { runConstructor } from '../aleo/upgrade/constructor.js';
import { namesOwner } from '../aleo/upgrade/wrapping.js';
import { developmentSigner } from '../config/accounts.js';
import { NEWEST_VERSION } from '../config/versions.js';
import { DevnetError } from '../errors.js';
import type { DeployedProgram } from '../transactions/chain-programs.js';
import type { Origin } from './origin.js';

export interface WantedProgram {
  id: string;
  /** It is absent for a program that the user named. */
  neededBy?: string;
}

function missing({ id, neededBy }: WantedProgram, origin: Origin): DevnetError {
  const place = `the fork's origin, ${origin.name}`;
  if (!neededBy)
    return new DevnetError('PROGRAM_NOT_FOUND', `${id} is not at ${place}`, [
      'check its name in --fork-program (or `forkPrograms`), and the network in the URL',
    ]);
  return new DevnetError('MISSING_IMPORT', `${neededBy} imports ${id}, which is not at ${place}`, [
    `fork a network that has it, or name the path of ${id} too`,
  ]);
}

/** Fetches the newest editions, which are those that the origin's state belongs to, with all that they import. */
export async function fetchWithImports(
  origin: Origin,
  wanted: WantedProgram[],
  isOnChain: (program: WantedProgram) => Promise<boolean>,
): Promise<Map<string, DeployedProgram>> {
  const fetched = new Map<string, DeployedProgram>();
  const queue = new Map(wanted.map((each) => [each.id, each]));
  for (const each of queue.values()) {
    const { id } = each;
    if (id === CREDITS || (await isOnChain(each))) continue;
    const found = isProgramId(id) ? await origin.program(id) : undefined;
    const program = found && parseProgram(found.text, `${id} at ${origin.name}`);
    if (!found || program?.id !== id) throw missing(each, origin);
    fetched.set(id, { program, edition: found.edition });
    assertWithinProgramLimit(fetched.size);
    for (const next of program.imports) if (!queue.has(next)) queue.set(next, { id: next, neededBy: id });
  }
  return fetched;
}

/**
 * A constructor runs as it is only if it passes at edition 0 on any chain, and writes nothing. What it wrote would hide
 * the origin's state.
 */
export function needsWrapping(program: Program): boolean {
  if (namesOwner(program)) return true;
  const unknown = (): undefined => undefined;
  const { verdict, writes, seen } = runConstructor(program, {
    ...{ program, edition: 0, owner: developmentSigner(0).development?.address ?? '', checksum: undefined },
    ...{ height: 0, version: NEWEST_VERSION, networkId: 0, read: unknown, deployment: unknown, compute: unknown },
  });
  return verdict !== 'passes' || writes.size > 0 || seen.has('block.height') || seen.has('network.id');
}
