import { linesOf, type Component, type Program } from '../aleo/bytecode/program.js';
import { developmentIndexOf, byOriginalAddress, substituteFlags, type AddressSwaps } from './substitute.js';

const ANY_ADDRESS = /\baleo1[a-z0-9]{58}\b/g;

/** Finds the swaps that give a program its deployed addresses, from components that differ in nothing else. */
function swapsBetween(local: Program, deployed: Program): AddressSwaps {
  const textOf = (component: Component | undefined): string => (component ? linesOf(component).join(';') : '');
  const pairs = [...local.components].flatMap(([label, component]) => {
    const [ours, theirs] = [textOf(component), textOf(deployed.components.get(label))];
    if (ours.replace(ANY_ADDRESS, '') !== theirs.replace(ANY_ADDRESS, '')) return [];
    const onChain = theirs.match(ANY_ADDRESS) ?? [];
    return (ours.match(ANY_ADDRESS) ?? []).map((address, index) => [address, onChain[index] ?? address] as const);
  });
  // A substitution replaces an address everywhere, and always with the same one.
  const isUniform = ([old, next]: readonly [string, string]): boolean =>
    old !== next && pairs.every(([one, other]) => one !== old || other === next);
  return new Map(pairs.filter(isUniform));
}

/**
 * Guesses the `--substitute` flags with which a changed program was deployed. The guess is sure if the chain has
 * development accounts where the program has other addresses. An upgrade that is sent may change a substitution on
 * purpose, so there only the addresses without a substitution count.
 */
export function lostSubstitutions(
  local: Program,
  deployed: Program,
  { substituted = new Map(), isSent }: { substituted?: AddressSwaps; isSent: boolean },
): { fix: string; isSure: boolean } | undefined {
  const all = byOriginalAddress(swapsBetween(local, deployed), substituted);
  const swaps = new Map([...all].filter(([old]) => !(isSent && substituted.has(old))));
  if (swaps.size === 0) return undefined;
  const isOurs = (address: string): boolean => developmentIndexOf(address) !== undefined;
  const isSure = [...swaps].every(([old, next]) => !isOurs(old) && isOurs(next));
  const flags = substituteFlags(swaps).join(' ');
  return {
    fix: `${isSure ? 'give' : 'if it was deployed with a substitution, give'} ${flags}, as on the chain`,
    isSure,
  };
}
