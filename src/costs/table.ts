import type { PricedCall } from './cost-log.js';

/** The public fees of one function's calls, in microcredits. */
export interface FunctionCost {
  calls: number;
  least: number;
  /** Of an even number of calls, this is the lower of the two middle fees. */
  median: number;
  highest: number;
}

/** The costs by `program.aleo/function`. */
export type CostTable = Record<string, FunctionCost>;

/** A function that costs more than its file says. The figures are in microcredits. */
export interface CostRise {
  name: string;
  figure: 'least' | 'median' | 'highest';
  before: number;
  after: number;
}

export function tableOf(calls: PricedCall[]): CostTable {
  const names = [...new Set(calls.map(({ name }) => name))].sort();
  return Object.fromEntries(
    names.map((name) => {
      const fees = calls.flatMap((call) => (call.name === name ? call.publicFee : [])).sort((a, b) => a - b);
      const at = (index: number): number => fees.at(index) ?? 0;
      return [name, { calls: fees.length, least: at(0), median: at((fees.length - 1) >> 1), highest: at(-1) }];
    }),
  );
}

/** Leaving calls out can raise the least and the median, so those count only where the calls are as many as before. */
export function risesFrom(saved: CostTable, table: CostTable): CostRise[] {
  return Object.entries(table).flatMap(([name, after]) => {
    const before = saved[name];
    if (!before) return [];
    const figures: CostRise['figure'][] = before.calls === after.calls ? ['highest', 'median', 'least'] : ['highest'];
    const figure = figures.find((each) => after[each] > before[each]);
    return figure ? { name, figure, before: before[figure], after: after[figure] } : [];
  });
}
