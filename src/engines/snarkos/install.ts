import { join } from 'node:path';
import { DevnetError } from '../../errors.js';
import type { Control } from '../../events.js';
import { throwIfAborted } from '../../support/async.js';
import { digestOf, isFile, isFolder, namesIn, remove } from '../../support/files.js';
import { withLock } from '../../support/lock.js';
import { signalGroup } from '../../support/processes.js';
import { lastLines } from '../../support/words.js';
import type { BinaryChoice, EngineInfo } from '../engine.js';
import { assertBuildTools, assertRustFits } from './build-tools.js';

export const SNARKOS_VERSION = '4.9.1';
/** `test_network` allows development mode and custom heights; the other, transactions without proofs. */
const REQUIRED_FEATURES = ['test_network', 'snarkvm/dev_skip_checks'];

const BUILD_ENVIRONMENT = {
  // Less optimisation than the release profile's saves most of the build's time.
  CARGO_PROFILE_RELEASE_LTO: 'off',
  CARGO_PROFILE_RELEASE_OPT_LEVEL: '2',
  CARGO_INCREMENTAL: '0',
  CARGO_TERM_COLOR: 'never',
  CARGO_TERM_PROGRESS_WHEN: 'always',
  CARGO_TERM_PROGRESS_WIDTH: '120',
};

function versionOf(choice: BinaryChoice): string {
  return choice.snarkosVersion ?? SNARKOS_VERSION;
}

function extraFeatures({ snarkosFeatures = [] }: BinaryChoice): string[] {
  return [...new Set(snarkosFeatures)].filter((feature) => !REQUIRED_FEATURES.includes(feature)).sort();
}

function folderName(choice: BinaryChoice): string {
  const extra = extraFeatures(choice);
  return `snarkos-${versionOf(choice)}${extra.length > 0 ? `-${digestOf(extra).slice(0, 8)}` : ''}`;
}

export function cachedSnarkos(cacheDir: string, choice: BinaryChoice): string {
  return join(cacheDir, 'engines', folderName(choice), 'bin', 'snarkos');
}

export async function listSnarkos(cacheDir: string): Promise<EngineInfo[]> {
  const pinned = folderName({});
  return [...new Set([pinned, ...namesIn(join(cacheDir, 'engines'))])].flatMap((name) => {
    const path = join(cacheDir, 'engines', name, 'bin', 'snarkos');
    const [version, installed] = [name.replace(/^snarkos-/, ''), isFile(path)];
    return installed || name === pinned ? { engine: 'snarkos', version, installed, path } : [];
  });
}

async function runCargo(choice: BinaryChoice, root: string, target: string, { emit, signal }: Control): Promise<void> {
  const { execa } = await import('execa');
  const args = [
    ...['install', '--locked', '--force', 'snarkos', '--version', versionOf(choice)],
    ...['--features', [...REQUIRED_FEATURES, ...extraFeatures(choice)].join(',')],
    ...['--config', 'profile.release.package.librocksdb-sys.opt-level=0', '--root', root, '--target-dir', target],
  ];
  // cargo gets a process group of its own, so that an interruption ends its compilers too.
  const cargo = execa('cargo', args, { env: BUILD_ENVIRONMENT, stdin: 'ignore', detached: true, reject: false });
  const interrupt = (): void => void (cargo.pid && signalGroup(cargo.pid, 'SIGTERM'));
  signal?.addEventListener('abort', interrupt);
  cargo.stderr.on('data', (chunk: Buffer) => {
    const [, done, total, crates] = [...chunk.toString().matchAll(/\] (\d+)\/(\d+): ([^\r\n]*)/g)].at(-1) ?? [];
    if (crates) emit({ type: 'detail', text: `${done} of ${total} crates: ${crates.trim()}` });
  });
  const result = await cargo;
  signal?.removeEventListener('abort', interrupt);
  throwIfAborted(signal);
  if (!result.failed) return;
  const output = result.stderr.replace(/ *Building \[[^\r\n]*/g, '');
  assertRustFits(output, versionOf(choice));
  throw new DevnetError('INSTALL_FAILED', `cargo could not build snarkOS:\n${lastLines(output, 15)}`, [
    'fix the cause and run the command again; the build goes on where it stopped',
  ]);
}

/** Builds snarkOS into the cache unless it is there, and gives its path. */
export async function installSnarkos(cacheDir: string, choice: BinaryChoice, control: Control): Promise<string> {
  const binary = cachedSnarkos(cacheDir, choice);
  if (isFile(binary)) return binary;
  assertBuildTools();

  const target = join(cacheDir, 'build', folderName(choice));
  const onWait = (): void =>
    control.emit({ type: 'phase', title: 'Waiting for another command that is building snarkOS' });
  return withLock(`${target}.lock`, { timeoutMs: Infinity, signal: control.signal, onWait }, async () => {
    if (isFile(binary)) return binary;
    const verb = isFolder(target) ? 'Resuming the build of' : 'Building';
    control.emit({
      type: 'phase',
      title: `${verb} snarkOS ${versionOf(choice)} (once; 40 minutes on two cores)`,
    });
    await runCargo(choice, join(cacheDir, 'engines', folderName(choice)), target, control);
    await remove(target);
    return binary;
  });
}
