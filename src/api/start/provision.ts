import { realpathSync, statSync } from 'node:fs';
import { installDevnode } from '../../engines/devnode/install.js';
import type { Engine, EngineBuild } from '../../engines/engine.js';
import { ENGINE_BY_KIND } from '../../engines/engines.js';
import { inspectEngine } from '../../engines/inspect.js';
import { locateSnarkos, type SnarkosChoice } from '../../engines/snarkos/locate.js';
import { DevnetError } from '../../errors.js';
import type { Control } from '../../events.js';
import { findDockerHost } from '../../runtimes/docker/find-daemon.js';
import { runBinaryOnce } from '../../runtimes/process/run-once.js';
import { packagePath, sha256OfFile, shownPath } from '../../support/files.js';
import type { Shape } from './shape.js';

export interface EngineChoice extends SnarkosChoice, Pick<Shape, 'engine' | 'runtime'> {
  image?: string;
}

/** An engine that is ready to run. */
export interface Provision {
  /** A binary for the process runtime, an image for Docker. */
  program: string;
  build: EngineBuild;
  dockerHost?: string;
}

function inspectBinary(engine: Engine, binary: string, cacheDir: string): Promise<EngineBuild> {
  const { size, mtimeMs } = statSync(binary);
  const stamp = [realpathSync(binary), size, mtimeMs];
  return inspectEngine(
    engine,
    { label: shownPath(binary), stamp, contentId: () => sha256OfFile(binary), run: runBinaryOnce(binary) },
    cacheDir,
  );
}

async function provisionBinary(choice: EngineChoice, cacheDir: string, control: Control): Promise<Provision> {
  const program =
    choice.engine === 'devnode'
      ? await installDevnode(cacheDir, choice.install ?? false, control)
      : await locateSnarkos(choice, cacheDir, control);
  const build = await inspectBinary(ENGINE_BY_KIND[choice.engine], program, cacheDir);
  if (
    choice.engine === 'snarkos' &&
    choice.snarkos &&
    choice.snarkosVersion &&
    choice.snarkosVersion !== build.version
  ) {
    throw new DevnetError(
      'ENGINE_UNUSABLE',
      `${shownPath(program)} is snarkOS ${build.version}, not ${choice.snarkosVersion}`,
      ['leave out --snarkos-version; or delete that file, and --install builds the wanted version there'],
    );
  }
  return { program, build };
}

async function provisionImage(
  choice: EngineChoice,
  cacheDir: string,
  folder: string,
  control: Control,
): Promise<Provision> {
  const engine = ENGINE_BY_KIND[choice.engine];
  const dockerHost = findDockerHost();
  await (await import('../../runtimes/docker/daemon.js')).dockerVersion(dockerHost);
  const { ensureImage, imageOfBinary, runImageOnce } = await import('../../runtimes/docker/images.js');
  if (choice.image) {
    const id = await ensureImage(dockerHost, choice.image, control);
    const run = runImageOnce(dockerHost, id, engine.binaryName, folder);
    const build = await inspectEngine(
      engine,
      { label: `The image ${choice.image}`, stamp: id, contentId: async () => id, run },
      cacheDir,
    );
    return { program: id, build, dockerHost };
  }
  if (process.platform !== 'linux') {
    throw new DevnetError('UNSUPPORTED', "Containers run Linux, so no image can be made from this machine's engine", [
      `build one: docker build --target ${choice.engine} -t aleo-${choice.engine} ${packagePath('templates/docker')}`,
      `then add --image aleo-${choice.engine}`,
    ]);
  }
  const { program, build } = await provisionBinary(choice, cacheDir, control);
  return { program: await imageOfBinary(dockerHost, program, engine.binaryName, build.id, control), build, dockerHost };
}

export function provision(
  choice: EngineChoice,
  cacheDir: string,
  folder: string,
  control: Control,
): Promise<Provision> {
  return choice.runtime === 'docker'
    ? provisionImage(choice, cacheDir, folder, control)
    : provisionBinary(choice, cacheDir, control);
}
