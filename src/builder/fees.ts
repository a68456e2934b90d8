import { CREDITS, findComponent, portsOf, type Program } from '../aleo/bytecode/program.js';
import type { Transition } from '../chain/blocks.js';
import { versionOf } from '../config/versions.js';

/** From this version, finalize blocks cost what the SDK estimates. Before, they cost more. */
export const PRESENT_FEE_RULE_VERSION = versionOf('cheaper finalize');

/** These burn their cost from the record. The VM has no fee of nothing, so they cannot carry a priority fee either. */
export const FREE_OF_FEE = [`${CREDITS}/split`, `${CREDITS}/upgrade`];

export function paysNoFee(transitions: Transition[]): boolean {
  return transitions.every((each) => FREE_OF_FEE.includes(`${each.program}/${each.function}`));
}

/** A deployment pays this many microcredits for each of its bytes. */
export const COST_OF_A_BYTE = 1000;

const QUADRATIC_FROM_BYTES = 5000;
/** An execution adds two versions, a count and a state root to its transitions. */
export const EXECUTION_OVERHEAD_BYTES = 35;
const PROOF_BYTES = { fixed: 469, perCircuit: 344, perInstance: 144 };

export function storageCost(bytes: number): number {
  return bytes > QUADRATIC_FROM_BYTES ? Math.floor((bytes * bytes) / QUADRATIC_FROM_BYTES) : bytes;
}

/** The proof of a transition covers its function, each record spent, and each record made dynamic or static. */
function circuitsOf(transition: Transition, programOf: (id: string) => Program | undefined): string[] {
  const translated = (direction: 'input' | 'output'): string[] =>
    transition[`${direction}s`].flatMap(({ type }, index) => {
      if (!type.endsWith('_with_dynamic_id')) return [];
      const component = findComponent(programOf(transition.program), 'function', transition.function);
      const declared = portsOf(component, direction)[index]?.type ?? '';
      return declared.includes('/') ? declared : `${transition.program}/${declared}`;
    });
  return [
    `${transition.program}/${transition.function}`,
    ...transition.inputs.filter((input) => input.tag !== undefined).map(() => 'inclusion'),
    ...translated('input'),
    ...translated('output'),
  ];
}

export function proofBytes(transitions: Transition[], programOf: (id: string) => Program | undefined): number {
  const instances = transitions.flatMap((transition) => circuitsOf(transition, programOf));
  const { fixed, perCircuit, perInstance } = PROOF_BYTES;
  return fixed + perCircuit * new Set(instances).size + perInstance * instances.length;
}
