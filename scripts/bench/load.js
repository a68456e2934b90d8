import { Devnet } from '../../dist/index.js';

/** A rate is held if all is accepted, and the blocks keep this close to the pace. */
const HELD = 0.85;
/** Building takes most of the time, so each network gets one flood and then as many steady loads as fit. */
const PLANS = [
  { title: 'The devnode', settings: {}, flood: 60, duration: 6, seconds: 50 },
  {
    title: 'Four validators',
    settings: { validators: 4, consensusHeights: Array.from({ length: 19 }, (_, index) => index) },
    flood: 150,
    duration: 12,
    seconds: 120,
  },
];

const isHeld = ({ sent, accepted, rate, sender }) =>
  accepted === sent && rate.reached >= HELD * rate.asked && !sender.limited;

function describe({ sent, accepted, rate, latency, blocks, sender }) {
  return (
    `${rate.asked} a second: ${accepted} of ${sent} accepted, ${rate.reached} reached, ` +
    `p50 ${latency?.p50} ms, p95 ${latency?.p95} ms, ${blocks.mean} to a block, sender ${sender.cpuPercent}% of a core`
  );
}

/** The flood shows about what the network can take. Steady loads then close in on it, from both sides. */
async function search(net, { flood, duration }, signal) {
  const found = { held: undefined, missed: undefined };
  try {
    const burst = await net.load({ rate: flood, duration: 1, signal });
    console.log(`  a flood of ${describe(burst)}`);
    // In a flood even the first block is late, which `reached` would leave out.
    for (let rate = burst.accepted / (1 + burst.latency.p99 / 1000); ;) {
      const report = await net.load({ rate: Number(rate.toFixed(1)), duration, signal });
      console.log(`  ${isHeld(report) ? 'held' : 'missed'} ${describe(report)}`);
      found[isHeld(report) ? 'held' : 'missed'] = report;
      const [low, high] = [found.held?.rate.asked, found.missed?.rate.asked];
      if (high / low < 1.15) break;
      rate = low && high ? (low + high) / 2 : low ? low * 1.4 : Math.max(report.rate.reached * 0.9, high / 2);
    }
  } catch (error) {
    if (error.code !== 'ABORTED') throw error;
  }
  return found;
}

/** The highest rate of public transfers that each kind of network holds, and what it costs the sender. */
export async function measureLoad() {
  for (const plan of PLANS) {
    const signal = AbortSignal.timeout(plan.seconds * 1000);
    console.log(`${plan.title} under load`);
    const net = await Devnet.start({ config: false, warmBuilder: false, ...plan.settings });
    try {
      const { held, missed } = await search(net, plan, signal);
      const bound = missed ? `${missed.rate.asked} is too many` : 'the time ran out before one was missed';
      console.log(held ? `  Highest held (${bound}): ${describe(held)}` : '  No rate was held in the time');
    } finally {
      await net.stop();
    }
  }
}
