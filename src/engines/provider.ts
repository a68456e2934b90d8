import { realpathSync, statSync } from 'node:fs';
import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PINNED_VERSION_COUNT } from '../config/heights.js';
import type { EngineKind } from '../config/options.js';
import { RUN_ONCE_TIMEOUT_MS } from '../config/placement.js';
import type { EngineBuild, EngineProvider, Executable, Invocation, ResolvedEngine } from '../config/placement.js';
import { usingCache } from '../config/surroundings.js';
import { DevnetError } from '../errors.js';
import type { Control } from '../events.js';
import { digestOf, readDisposableJson, remove, sha256OfFile, shownPath, writeJson } from '../support/files.js';
import { lastLines } from '../support/words.js';
import type { BinaryChoice, Engine } from './engine.js';
import { ENGINE_BY_KIND } from './engines.js';

const INSTALL_OPENSSL = `install OpenSSL 3 (${process.platform === 'darwin' ? '`brew install openssl@3`' : 'libssl3'})`;

const askForVersion = (): Invocation => ({ args: ['--version'], env: {} });

function executableOf(binary: string): Executable {
  const { size, mtimeMs } = statSync(binary);
  return {
    label: shownPath(binary),
    stamp: [realpathSync(binary), size, mtimeMs],
    contentId: () => sha256OfFile(binary),
    async run(cwd, invoke) {
      const { execa } = await import('execa');
      const { args, env } = invoke(cwd);
      const limits = { timeout: RUN_ONCE_TIMEOUT_MS, killSignal: 'SIGKILL' } as const;
      const result = await execa(binary, args, { cwd, env, all: true, stdin: 'ignore', reject: false, ...limits });
      return result.all || result.shortMessage || '';
    },
  };
}

function versionIn(banner: string, name: string, label: string): string {
  const version = new RegExp(String.raw`^${name}\b.*?(\d+\.\d+\.\d+\S*|\bunknown)`, 'im').exec(banner)?.[1];
  if (version) return version;
  const message = `${label} does not answer --version as ${name} does:\n${lastLines(banner, 5)}`;
  throw new DevnetError('ENGINE_UNUSABLE', message, [
    banner.includes('libssl') ? INSTALL_OPENSSL : `check that it is ${name}, built for this machine`,
  ]);
}

/** Asks a binary or an image for its version and consensus versions. The answer is cached until it changes. */
async function inspect(engine: Engine, executable: Executable, cacheDir: string): Promise<EngineBuild> {
  const memo = join(cacheDir, 'inspected', `${digestOf([engine.kind, executable.stamp])}.json`);
  const known = readDisposableJson<EngineBuild>(memo);
  if (known) return known;

  const scratchDir = await mkdtemp(join(tmpdir(), 'aleo-devnet-inspect-'));
  try {
    const banner = await executable.run(scratchDir, askForVersion);
    const version = versionIn(banner, engine.binaryName, executable.label);
    const [count, content] = await Promise.all([
      engine.countVersions(executable, banner, scratchDir),
      executable.contentId(),
    ]);
    // A binary that will not say is started with the usual number, and then its own log tells what is wrong.
    const build = { id: digestOf([content, version]), version, consensusVersions: count ?? PINNED_VERSION_COUNT };
    if (count !== undefined) await writeJson(memo, build);
    return build;
  } finally {
    await remove(scratchDir);
  }
}

export function providerOf(kind: EngineKind, choice: BinaryChoice, cacheDir: string, control: Control): EngineProvider {
  const engine = ENGINE_BY_KIND[kind];
  const binary = async (): Promise<ResolvedEngine> => {
    const program = await engine.locate(choice, cacheDir, control);
    const executable = executableOf(program);
    if (engine.mayBeShim) executable.stamp = [executable.stamp, await executable.run(tmpdir(), askForVersion)];
    const build = await inspect(engine, executable, cacheDir);
    engine.assertChosen?.(choice, build.version);
    return { program, build };
  };
  return {
    kind,
    binaryName: engine.binaryName,
    inspect: (executable) => usingCache(cacheDir, () => inspect(engine, executable, cacheDir)),
    binary: () => usingCache(cacheDir, binary),
  };
}
