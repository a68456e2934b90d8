import { componentsOf, printProgram, type Component, type Program } from '../aleo/bytecode/program.js';
import { splitStatements } from '../aleo/bytecode/statements.js';
import { opcodeOf } from '../aleo/bytecode/syntax.js';
import { versionOf } from '../config/versions.js';

// The SDK charges one price for each `rand.chacha`. From V22 a chain charges for it as for a hash of its seeds and of
// three fields. These costs are those before the discount that all commands get.

export const RANDOM_COST_VERSION = versionOf('rand.chacha priced by size');
export const FIXED_RANDOM_COST = 25_000;
export const FINALIZE_DISCOUNT = 25;
const HASH = { base: 50_000, perByte: 300 };
const UNSEEDED_COST = HASH.base + 3 * 32 * HASH.perByte;
const COST_OF_A_POINT = 115_000;

interface Draw {
  seeds: string[];
  isPoint: boolean;
}

/** Lists the `rand.chacha` commands of a finalize block or a constructor. */
export function drawsIn(component: Component | undefined): Draw[] {
  return (component?.statements ?? [])
    .filter((statement) => opcodeOf(statement) === 'rand.chacha')
    .map(({ words }) => ({ seeds: words.slice(1, -4), isPoint: ['group', 'address'].includes(words.at(-1) ?? '') }));
}

/** Only the SDK knows the types of registers. So this copy also hashes each seed, and its price shows their sizes. */
export function withHashedSeeds(program: Program): string {
  const components = componentsOf(program).map((component) => {
    const destinations = component.statements.flatMap(({ words }) => words.filter((word) => /^r\d+$/.test(word)));
    const hashes = drawsIn(component)
      .flatMap(({ seeds }) => seeds)
      .map((seed, index) => `hash.bhp256 ${seed} into r${new Set(destinations).size + index} as field;`);
    return { ...component, statements: [...component.statements, ...splitStatements(hashes.join(''), program.id)] };
  });
  return printProgram({ ...program, components: new Map(components.map((each, index) => [String(index), each])) });
}

/** Gives what the draws cost from V22 on. `costOfHashes` says what `withHashedSeeds` adds to their code's cost. */
export async function costOfDraws(draws: Draw[], costOfHashes: () => Promise<number>): Promise<number> {
  const seeds = draws.flatMap((draw) => draw.seeds).length;
  const ofSeeds = seeds > 0 ? (await costOfHashes()) - seeds * HASH.base : 0;
  return draws.reduce((sum, { isPoint }) => sum + UNSEEDED_COST + (isPoint ? COST_OF_A_POINT : 0), ofSeeds);
}
