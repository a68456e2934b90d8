import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PINNED_VERSION_COUNT } from '../config/heights.js';
import type { RunOnce } from '../config/placement.js';
import { DevnetError } from '../errors.js';
import { digestOf, readDisposableJson, remove, writeJson } from '../support/files.js';
import { lastLines } from '../support/words.js';
import type { Engine, EngineBuild } from './engine.js';
import { MIN_VALIDATORS, startArguments } from './snarkos/engine.js';
import { placeGenesis } from './snarkos/genesis.js';

/** A binary or an image, to be asked what it is. */
export interface Specimen {
  label: string;
  /** Cheap to get, and changes whenever the content may have. */
  stamp: unknown;
  contentId(): Promise<string>;
  run: RunOnce;
}

/** Given a list of one height, snarkOS ends at once and says how many it wants. */
async function askVersionCount(specimen: Specimen, scratchDir: string): Promise<number | undefined> {
  await placeGenesis(scratchDir, 'testnet', MIN_VALIDATORS);
  const output = await specimen.run(scratchDir, (seen) => ({
    args: [
      ...startArguments('testnet', 0, MIN_VALIDATORS, seen),
      '--client',
      '--norest',
      '--node',
      '127.0.0.1:0',
      '--peers',
      '127.0.0.1:1',
    ],
    env: { CONSENSUS_VERSION_HEIGHTS: '0', TMPDIR: seen },
  }));
  const count = /Expected exactly (\d+) ConsensusVersion/.exec(output)?.[1];
  return count === undefined ? undefined : Number(count);
}

async function ask(
  engine: Engine,
  specimen: Specimen,
  scratchDir: string,
): Promise<{ version: string; versionCount?: number }> {
  const output = await specimen.run(scratchDir, () => ({ args: ['--version'], env: {} }));
  const version = new RegExp(String.raw`^${engine.binaryName}\b.*?(\d+\.\d+\.\d+\S*|\bunknown)`, 'im').exec(
    output,
  )?.[1];
  if (!version) {
    throw new DevnetError(
      'ENGINE_UNUSABLE',
      `${specimen.label} does not answer --version as ${engine.binaryName} does:\n${lastLines(output, 5)}`,
      [
        output.includes('libssl')
          ? 'install OpenSSL 3 (libssl3)'
          : `check that it is ${engine.binaryName}, built for this machine`,
      ],
    );
  }
  if (engine.kind === 'devnode') return { version, versionCount: PINNED_VERSION_COUNT };
  if (!output.includes('test_network')) {
    throw new DevnetError(
      'ENGINE_UNUSABLE',
      `${specimen.label} was built without the test_network feature, which a development network needs`,
      ['use the one from `aleo-devnet engine install snarkos`, or build yours with --features test_network'],
    );
  }
  return { version, versionCount: await askVersionCount(specimen, scratchDir) };
}

/** What an engine says of itself. The answer is kept until the engine changes. */
export async function inspectEngine(engine: Engine, specimen: Specimen, cacheDir: string): Promise<EngineBuild> {
  const memo = join(cacheDir, 'inspected', `${digestOf([engine.kind, specimen.stamp])}.json`);
  const known = readDisposableJson<EngineBuild>(memo);
  if (known) return known;

  const scratchDir = await mkdtemp(join(tmpdir(), 'aleo-devnet-inspect-'));
  try {
    const [{ version, versionCount }, contentId] = await Promise.all([
      ask(engine, specimen, scratchDir),
      specimen.contentId(),
    ]);
    // A binary that will not say is started with the usual number, and then its own log tells what is wrong.
    const build = {
      id: digestOf([contentId, version]),
      version,
      consensusVersions: versionCount ?? PINNED_VERSION_COUNT,
    };
    if (versionCount !== undefined) await writeJson(memo, build);
    return build;
  } finally {
    await remove(scratchDir);
  }
}
