import { Devnet } from '../../dist/index.js';

// A rate is held if all is accepted and no backlog forms: the p95 stays near that of an idle network. Building takes
// most of the time, so each network gets one flood, and then as many steady loads as fit.
const DEVNODE = { flood: 50, duration: 5, maxP95: 1000, untilSecond: 55 };
const VALIDATORS = { flood: 150, duration: 10, maxP95: 6000, untilSecond: 170 };

function describe({ sent, accepted, rate, latency, blocks, sender }) {
  return (
    `${rate.asked} a second: ${accepted} of ${sent} accepted, ${rate.reached} reached, ` +
    `p50 ${latency?.p50} ms, p95 ${latency?.p95} ms, ${blocks.mean} to a block, sender ${sender.cpuPercent}% of a core`
  );
}

/** The flood shows about what the network can take. Steady loads then close in on it, from both sides. */
async function search(net, { flood, duration, maxP95, untilSecond }, startedAt) {
  const signal = AbortSignal.timeout(Math.max(0, startedAt + untilSecond * 1000 - Date.now()));
  const found = {};
  try {
    const burst = await net.load({ rate: flood, duration: 1, signal });
    console.log(`  a flood of ${describe(burst)}`);
    // In a flood even the first block is late, which `reached` leaves out.
    let rate = burst.accepted / (1 + burst.latency.p99 / 1000);
    for (let low, high; !(high / low < 1.15);) {
      const report = await net.load({ rate: Number(rate.toFixed(1)), duration, signal });
      const isHeld = report.accepted === report.sent && report.latency.p95 <= maxP95 && !report.sender.limited;
      const verdict = isHeld ? 'held' : 'missed';
      console.log(`  ${verdict} ${describe(report)}`);
      found[verdict] = report;
      [low, high] = [found.held?.rate.asked, found.missed?.rate.asked];
      rate = low && high ? (low + high) / 2 : low ? low * 1.4 : Math.max(0.1, high * 0.7);
    }
  } catch (error) {
    if (error.code !== 'ABORTED') throw error;
  }
  const bound = found.missed ? `${found.missed.rate.asked} is too many` : 'the time ran out before one was missed';
  console.log(
    found.held
      ? `  Highest with p95 within ${maxP95} ms (${bound}): ${describe(found.held)}`
      : '  No rate was held in the time',
  );
}

/** The highest rate of public transfers that each kind of network holds, and what it costs the sender. */
export async function measureLoad() {
  const startedAt = Date.now();
  const start = (settings) => Devnet.start({ config: false, warmBuilder: false, ...settings });
  const consensusHeights = Array.from({ length: 19 }, (_, index) => index);
  const starts = [start(), start({ validators: 4, consensusHeights })];
  const settled = Promise.allSettled(starts);
  try {
    console.log('The devnode under load, while four idle validators climb to the newest consensus version');
    const devnode = await starts[0];
    await search(devnode, DEVNODE, startedAt);
    await devnode.stop();
    console.log('Four validators under load');
    await search(await starts[1], VALIDATORS, startedAt);
  } finally {
    for (const { value: net } of await settled) await net?.stop();
  }
}
