import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { afterAll, expect, onTestFinished, vi } from 'vitest';
import { Devnet } from '../../dist/index.js';
import { processesNaming } from './processes.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'bin/run.js');
export const SAMPLE = join(ROOT, 'templates/sample');
export const SNARKOS = join(process.env.TEST_CACHE_DIR, 'engines/snarkos-4.9.1/bin/snarkos');
export const ACCOUNTS = JSON.parse(readFileSync(join(ROOT, 'templates/accounts.json'), 'utf8'));
export const FAST_HEIGHTS = Array.from({ length: 19 }, (_, index) => index).join(',');

/** The project `leo` runs some files again, on that engine. */
export const ENGINE = process.env.TEST_ENGINE;

let portBlocks = 0;

/** A folder to work in, with an awkward name, and the CLI pointed at it. */
export class Sandbox {
  readonly root = realpathSync(mkdtempSync('/tmp/aleo-test-'));
  readonly dir = join(this.root, 'mön projet; #{x}');
  readonly tmp = join(this.root, 't');
  readonly env: Record<string, string> = { TMPDIR: this.tmp, TEST_SANDBOX: this.root };

  constructor() {
    mkdirSync(this.dir);
    mkdirSync(this.tmp);
  }

  path(...parts) {
    return join(this.dir, ...parts);
  }

  write(files, mode = 0o644) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(
        this.path(name),
        typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content, null, 2),
        { mode },
      );
    }
    return this;
  }

  read(name) {
    return readFileSync(this.path(name), 'utf8');
  }

  /** The sample workspace without its devnet.yaml, so that nothing is deployed unasked. */
  withSample() {
    cpSync(SAMPLE, this.dir, { recursive: true, filter: (path) => !path.endsWith('devnet.yaml') });
    for (const file of readdirSync(this.dir, { recursive: true })) utimesSync(this.path(file), 1e9, 1e9);
    return this;
  }

  /** Replaces a program's build with its next version. */
  change(name) {
    return this.write({ [`build/${name}/${name}.aleo`]: this.read(`upgrades/${name}/${name}.aleo`) });
  }

  /** A cache that holds the engines and no chain. */
  withOwnCache() {
    this.env.ALEO_DEVNET_CACHE_DIR = join(this.root, 'cache');
    mkdirSync(this.env.ALEO_DEVNET_CACHE_DIR);
    symlinkSync(join(process.env.TEST_CACHE_DIR, 'engines'), join(this.env.ALEO_DEVNET_CACHE_DIR, 'engines'));
    return this;
  }

  spawn(args, { env = {}, node = [], ...options } = {}) {
    const words = typeof args === 'string' ? args.split(' ') : args;
    return execa(process.execPath, [...node, CLI, ...words], {
      cwd: this.dir,
      env: { ...this.env, ...env },
      reject: false,
      stdin: 'ignore',
      ...options,
    });
  }

  /** Runs a command with --json, which must give exactly one document and the expected exit code. */
  async json(args, exitCode = 0, options = {}) {
    const words = typeof args === 'string' ? args.split(' ') : [...args];
    words.splice(words.includes('--') ? words.indexOf('--') : words.length, 0, '--json');
    const result = await this.spawn(words, options);
    expect(result.exitCode, `${words.join(' ')}\n${result.stderr}\n${result.stdout}`).toBe(exitCode);
    return Object.defineProperty(JSON.parse(result.stdout), 'stderr', { value: result.stderr });
  }

  async error(args, exitCode = 1, options = {}) {
    return (await this.json(args, exitCode, options)).error;
  }

  /** A network of this sandbox, through the library. Warming its builder would cost seconds that few tests need. */
  start(options = {}) {
    return Devnet.start({ cwd: this.dir, storage: this.dir, warmBuilder: false, engine: ENGINE, ...options });
  }

  open(options = {}) {
    return Devnet.open({ cwd: this.dir, storage: this.dir, ...options });
  }

  /** Every living process that was started from this sandbox. They are only looked at. */
  processes() {
    return processesNaming(this.root);
  }

  async expectNothingLeft(ports = []) {
    await eventually(() => expect([...this.processes(), ...readdirSync(this.tmp)]).toEqual([]), 30);
    for (const port of ports) expect(await isFree(port), `port ${port}`).toBe(true);
  }

  async dispose() {
    for (const { name } of await Devnet.list({ storage: this.dir, config: false, cwd: this.root }))
      await (await this.open({ name, cwd: this.root })).stop();
    rmSync(this.root, { recursive: true, force: true, maxRetries: 5 });
  }
}

/** For one test. */
export function sandbox() {
  const box = new Sandbox();
  onTestFinished(() => box.dispose());
  return box;
}

/** For all tests of a file or a suite. */
export function sharedSandbox() {
  const box = new Sandbox();
  afterAll(() => box.dispose());
  return box;
}

export function eventually(check, seconds = 180) {
  return vi.waitFor(check, { timeout: seconds * 1000, interval: 200 });
}

export function isFree(port) {
  return new Promise((resolve) => {
    const server = createServer().once('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
}

/** Ports that no other test and no default uses, so that they can be checked for being free afterwards. */
export function ownPorts() {
  const first = 6700 + (Number(process.env.VITEST_POOL_ID) % 4) * 560 + (portBlocks++ % 14) * 40;
  const flags = ['rest', 'node', 'bft', 'metrics']
    .map((kind, index) => `--${kind}-port ${first + index * 10}`)
    .join(' ');
  return { first, flags, all: Array.from({ length: 40 }, (_, offset) => first + offset) };
}

export async function rest(endpoint, path, network = 'testnet') {
  return (await fetch(`${endpoint}/v2/${network}/${path}`)).json();
}

/** What a promise rejects with. */
export function failureOf(promise) {
  return promise.then(
    (value) => expect.unreachable(`expected a failure, and got ${JSON.stringify(value)}`),
    (error) => error,
  );
}

export const summary = ({ programs }) => programs.map(({ id, action, edition }) => `${id} ${action} ${edition}`);

/** Waits until a running command has printed something. */
export function printed(child, pattern) {
  return new Promise((resolve, reject) => {
    let output = '';
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (chunk) => pattern.test((output += chunk)) && resolve(output));
    child.on('close', () => reject(new Error(`it ended without printing ${pattern}:\n${output}`)));
  });
}
