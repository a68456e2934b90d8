// Usage: npm run bench -- [PART…] [--leo PATH] [--rounds N] [--minutes N] [--chain FILE] [--no-leo-restart].
// Linux only. See docs/performance.md.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

// `leo devnet` listens on every address, and its nodes look for updates, so all runs where there is only loopback.
// With process ids of its own as well, every node ends with the benchmark, however that ends.
if (!process.env.BENCH_ISOLATED) {
  const namespaces = [
    '--net',
    '--pid',
    '--mount-proc',
    '--kill-child',
    ...(process.getuid() === 0 ? [] : ['--map-root-user']),
  ];
  const command = [...namespaces, 'sh', '-c', 'ip link set lo up && "$@"; exit', 'sh', ...process.argv];
  const TMPDIR = mkdtempSync(join(tmpdir(), 'bench-'));
  process.on('SIGINT', () => undefined);
  const { status } = spawnSync('unshare', command, {
    stdio: 'inherit',
    env: { ...process.env, TMPDIR, BENCH_ISOLATED: '1' },
  });
  rmSync(TMPDIR, { recursive: true, force: true, maxRetries: 5 });
  process.exit(status ?? 1);
}

// Extra certificates add 200 ms to every start of Node 20, and have nothing to do with us.
delete process.env.NODE_EXTRA_CA_CERTS;
// It would slow Leo down.
delete process.env.RUST_BACKTRACE;

const { measureCalls, measureCrowdedChain, measureManyCalls } = await import('./calls.js');
const { measureGateway } = await import('./gateway.js');
const { measureLongChain } = await import('./long-chain.js');
const { compareBlocks } = await import('./blocks.js');
const { compareLoops, compareWorkers } = await import('./loops.js');
const { measureDashboard } = await import('./dashboard.js');
const { measureCommands, measurePrograms, measureValidators } = await import('./footprint.js');
const { measureLoad } = await import('./load.js');
const { measureSet } = await import('./state.js');
const { measureFork } = await import('./fork.js');
const { compareOnDevnode, compareOnValidators } = await import('./side-by-side.js');
const { emptyTheCache } = await import('../lib/workbench.js');

const text = { type: 'string' };
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { leo: text, rounds: text, minutes: text, chain: text, 'no-leo-restart': { type: 'boolean' } },
});

function leo() {
  const binary = values.leo ?? 'leo';
  if (spawnSync(binary, ['--version']).status !== 0)
    throw new Error('This part needs Leo 4.4.6: put it on the PATH, or give --leo PATH');
  return binary;
}

const PARTS = {
  devnode: () => compareOnDevnode(leo(), Number(values.rounds ?? 3)),
  validators: () => compareOnValidators(leo(), Number(values.rounds ?? 2), !values['no-leo-restart']),
  loops: () => compareLoops(leo(), Number(values.rounds ?? 3)),
  blocks: () => compareBlocks(Number(values.rounds ?? 5)),
  workers: () => compareWorkers(Number(values.rounds ?? 3)),
  gateway: measureGateway,
  set: () => measureSet(Number(values.rounds ?? 5)),
  fork: () => measureFork(Number(values.rounds ?? 5)),
  commands: measureCommands,
  programs: measurePrograms,
  sizes: measureValidators,
  calls: measureCalls,
  'many-calls': measureManyCalls,
  'long-chain': () => measureLongChain(values.chain),
  crowded: measureCrowdedChain,
  load: measureLoad,
  dashboard: () => measureDashboard(Number(values.minutes ?? 15)),
};

const unknown = positionals.find((part) => !(part in PARTS));
if (unknown) throw new Error(`There is no part "${unknown}"; there are ${Object.keys(PARTS).join(', ')}`);
console.log(
  `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.versions.node}`,
);
emptyTheCache();
for (const part of positionals.length > 0 ? positionals : Object.keys(PARTS)) {
  console.log(`\n## ${part}`);
  try {
    await PARTS[part]();
  } catch (error) {
    // The whole run takes an hour, which one part's failure should not waste.
    console.error(error);
    process.exitCode = 1;
  }
}
