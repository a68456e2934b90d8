import { quantile, seconds, spread } from '../lib/workbench.js';

const timings = new Map();

/** Times some work, and then checks at the node that it was done. */
export async function time(name, work, verify) {
  const took = await seconds(work);
  await verify?.();
  timings.set(name, [...(timings.get(name) ?? []), took]);
  console.error(`  ${name}: ${took.toFixed(2)} s`);
}

/** A target is the work, the most that our time may be as a share of Leo's, and Leo's timings that add up to that work. */
export function printTable(targets) {
  console.log('| Work | Ours, s | Leo, s | Ratio | Target | |\n|---|---|---|---|---|---|');
  for (const [name, target, parts] of targets.filter(([each]) => timings.has(each))) {
    const ours = timings.get(name);
    const theirs = timings
      .get(parts[0])
      .map((_, round) => parts.reduce((sum, part) => sum + timings.get(part)[round], 0));
    const ratio = quantile(ours, 0.5) / quantile(theirs, 0.5);
    console.log(
      `| ${name} | ${spread(ours)} | ${spread(theirs)} | ${ratio.toFixed(3)} | ${Number(target.toFixed(3))} | ${ratio <= target ? 'met' : '**missed**'} |`,
    );
  }
  timings.clear();
}
