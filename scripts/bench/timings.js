import { quantile, seconds, spread } from '../lib/workbench.js';

const timings = new Map();

/** Times some work, and then checks at the node that it was done. Short work is repeated, and its median counts. */
export async function time(name, work, verify, repeats = 1) {
  const times = [];
  while (times.length < repeats) times.push(await seconds(work));
  const took = quantile(times, 0.5);
  await verify?.();
  timings.set(name, [...(timings.get(name) ?? []), took]);
  console.error(`  ${name}: ${took.toFixed(2)} s`);
}

/**
 * A target is the work, the most that our time may be as a share of the peer's, and the peer's timings that add up to
 * that work. It must hold in every round.
 */
export function printTable(targets, peer = 'Leo') {
  console.log(`| Work | Ours, s | ${peer}, s | Ratio | Target | |\n|---|---|---|---|---|---|`);
  for (const [name, target, parts] of targets.filter(([each, , [first]]) => timings.has(each) && timings.has(first))) {
    const ours = timings.get(name);
    const theirs = timings
      .get(parts[0])
      .map((_, round) => parts.reduce((sum, part) => sum + timings.get(part)[round], 0));
    const ratios = ours.map((took, round) => took / (theirs[round] ?? quantile(theirs, 0.5)));
    const verdict = Math.max(...ratios) <= target ? 'met' : '**missed**';
    console.log(
      `| ${name} | ${spread(ours)} | ${spread(theirs)} | ${spread(ratios, 3)} | ${Number(target.toFixed(3))} | ${verdict} |`,
    );
  }
  timings.clear();
}
