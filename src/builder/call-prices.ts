import type { Authorization } from '@provablehq/wasm/testnet.js';
import { findComponent, parseProgram, type Program } from '../aleo/bytecode/program.js';
import type { Transition } from '../chain/blocks.js';
import { LoadedPrograms } from './loaded-programs.js';
import type { ProgramCopy } from './protocol.js';
import { costOfDraws, drawsIn, FINALIZE_DISCOUNT, FIXED_RANDOM_COST, withHashedSeeds } from './random-cost.js';
import { consume, unsignedOf, type Sdk } from './sdk.js';

/** A number of `rand.chacha` commands, and what they cost from V22 on, before the discount. */
export interface Draws {
  count: number;
  cost: number;
}

export const NO_DRAWS: Draws = { count: 0, cost: 0 };

export interface CallPrice {
  /** What the SDK's own rules charge, with a proof. They differ from a public network's only in the draws. */
  bySdk: number;
  draws: Draws;
  publicFee: number;
}

export const NO_PRICE: CallPrice = { bySdk: 0, draws: NO_DRAWS, publicFee: 0 };

/** Gives what the draws cost from V22 on, beyond the SDK's fixed price. */
export function surchargeFor({ count, cost }: Draws): number {
  return (cost - count * FIXED_RANDOM_COST) / FINALIZE_DISCOUNT;
}

/** Prices calls from their transitions alone, so it serves those that other tools have built too. */
export class CallPrices {
  private readonly withHashedSeeds: LoadedPrograms;
  /** A copy is dropped when it, or a program that it imports, is replaced. Its prices go with it. */
  private readonly drawsByFunction = new WeakMap<ProgramCopy, Map<string, Draws>>();

  constructor(private readonly sdk: Sdk) {
    this.withHashedSeeds = new LoadedPrograms(sdk);
  }

  /** `programs` must hold those of all the transitions. `body` saves parsing them again. */
  async of(programs: LoadedPrograms, transitions: Transition[], body?: Authorization): Promise<CallPrice> {
    const bySdk = this.estimate(programs, transitions, body);
    const draws = { ...NO_DRAWS };
    for (const transition of transitions) {
      const { count, cost } = await this.drawsOf(programs, transition);
      draws.count += count;
      draws.cost += cost;
    }
    return { bySdk, draws, publicFee: bySdk + surchargeFor(draws) };
  }

  private estimate(programs: LoadedPrograms, transitions: Transition[], body?: Authorization): number {
    const root = transitions.at(-1)?.program ?? '';
    if (body) return programs.estimateFee(body, root);
    return consume(unsignedOf(this.sdk, transitions), (unsigned) => programs.estimateFee(unsigned, root));
  }

  private async drawsOf(programs: LoadedPrograms, transition: Transition): Promise<Draws> {
    const copy = programs.copies.find(({ id }) => id === transition.program);
    if (!copy?.text.includes('rand.chacha')) return NO_DRAWS;
    const known = this.drawsByFunction.get(copy) ?? new Map<string, Draws>();
    const draws = known.get(transition.function) ?? (await this.priceDraws(programs, copy, transition));
    this.drawsByFunction.set(copy, known.set(transition.function, draws));
    return draws;
  }

  private async priceDraws(programs: LoadedPrograms, copy: ProgramCopy, transition: Transition): Promise<Draws> {
    const program = parseProgram(copy.text, copy.id);
    const draws = drawsIn(findComponent(program, 'finalize', transition.function));
    const cost = await costOfDraws(draws, async () => {
      this.withHashedSeeds.load([...importsOf(program, programs.copies), { ...copy, text: withHashedSeeds(program) }]);
      const more = this.estimate(this.withHashedSeeds, [transition]);
      return (more - this.estimate(programs, [transition])) * FINALIZE_DISCOUNT;
    });
    return { count: draws.length, cost };
  }
}

/** Picks a program's direct and indirect imports from a list in which each comes before its importers. */
function importsOf(program: Program, copies: ProgramCopy[]): ProgramCopy[] {
  const wanted = new Set(program.imports);
  for (const { id, text } of copies.toReversed())
    if (wanted.has(id)) for (const each of parseProgram(text, id).imports) wanted.add(each);
  return copies.filter(({ id }) => wanted.has(id));
}
