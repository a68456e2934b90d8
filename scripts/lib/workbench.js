// What the measuring scripts share.
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { listEngines } from '../../dist/index.js';

export const CLI = fileURLToPath(new URL('../../bin/run.js', import.meta.url));
export const TEMPLATES = fileURLToPath(new URL('../../templates', import.meta.url));
export const SNARKOS = (await listEngines())[1].path;

const root = mkdtempSync(join(tmpdir(), 'aleo-bench-'));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));
process.on('SIGINT', () => process.exit(130));

export function newFolder() {
  return mkdtempSync(join(root, 'work-'));
}

export function newWorkspace() {
  const folder = newFolder();
  cpSync(join(TEMPLATES, 'sample'), folder, { recursive: true, filter: (path) => !path.endsWith('devnet.yaml') });
  return folder;
}

/** From here on, a cache with the engines and no chain. */
export function emptyTheCache() {
  const cache = newFolder();
  const engines = dirname(dirname(dirname(SNARKOS)));
  symlinkSync(engines, join(cache, 'engines'));
  mkdirSync(join(engines, '../inspected'), { recursive: true });
  symlinkSync(join(engines, '../inspected'), join(cache, 'inspected'));
  process.env.ALEO_DEVNET_CACHE_DIR = cache;
}

export async function cli(cwd, line) {
  return JSON.parse((await execa(process.execPath, [CLI, ...line.split(' '), '--json'], { cwd })).stdout);
}

export async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export async function until(check, limitSeconds = 900) {
  for (const deadline = Date.now() + limitSeconds * 1000; Date.now() < deadline; await sleep(25)) {
    const answer = await Promise.resolve()
      .then(check)
      .catch(() => false);
    if (answer) return answer;
  }
  throw new Error(`Not true after ${limitSeconds} s: ${check}`);
}

export async function rest(endpoint, path) {
  const response = await fetch(`${endpoint}/testnet/${path}`, { signal: AbortSignal.timeout(10_000) });
  if (!response.ok) throw new Error(`${path}: ${response.status}`);
  return response.json();
}

export function quantile(values, share) {
  const sorted = values.toSorted((one, other) => one - other);
  const at = (sorted.length - 1) * share;
  return (sorted[Math.floor(at)] + sorted[Math.ceil(at)]) / 2;
}

export function spread(values, digits = 2) {
  const [low, middle, high] = [0, 0.5, 1].map((share) => quantile(values, share).toFixed(digits));
  return values.length === 1 ? middle : `${middle} (${low}–${high})`;
}

export function megabytes(pid) {
  return Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
}

export function cpuSeconds(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

/** Until the builder has warmed up, and takes no more CPU. */
export async function builderIdle(cwd) {
  const pid = await until(async () => (await cli(cwd, 'status')).builderPid);
  for (let before = -1; cpuSeconds(pid) !== before; await sleep(700)) before = cpuSeconds(pid);
}

/** A folder of programs, each of which imports the one at half its number. */
export function programTree(amount, prefix = 'generated') {
  const folder = newFolder();
  for (let index = 0; index < amount; index++) {
    const imports = index > 0 ? `import ${prefix}_${index >> 1}.aleo;\n` : '';
    const body = 'function main:\n    output 1u8 as u8.public;\nconstructor:\n    assert.eq true true;\n';
    writeFileSync(join(folder, `${prefix}_${index}.aleo`), `${imports}program ${prefix}_${index}.aleo;\n${body}`);
  }
  return folder;
}

/** The dashboard of the network in `cwd`, on a tmux server of its own. */
export async function openDashboard(cwd, width, height) {
  const socket = join(newFolder(), 'tmux');
  const tmux = async (...args) =>
    (await execa('tmux', ['-u', '-S', socket, '-f', '/dev/null', ...args], { cwd, env: { CI: '', NO_COLOR: '' } }))
      .stdout;
  await tmux('new-session', '-d', '-x', String(width), '-y', String(height), process.execPath, CLI, 'monitor');
  return { tmux, pid: Number(await tmux('display-message', '-p', '#{pane_pid}')) };
}
