import { mkdir, mkdtemp, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import type Docker from 'dockerode';
import { execa } from 'execa';
import { create as createTar } from 'tar';
import {
  RUN_ONCE_TIMEOUT_MS,
  type EngineProvider,
  type ResolvedEngine,
  type Executable,
} from '../../config/placement.js';
import { DevnetError, messageOf } from '../../errors.js';
import type { Control } from '../../events.js';
import { settlesWithin, throwIfAborted } from '../../support/async.js';
import { packagePath, remove } from '../../support/files.js';
import { newOwner } from '../owner.js';
import type { ProgramChoice } from '../runtime.js';
import { runContainer, SCRATCH_MOUNT, toEnvList } from './container.js';
import { containerUser, dockerVersion, ignoreStatus, labelsFor, unlessGone, withDocker } from './daemon.js';
import { findDockerHost } from './find-daemon.js';

interface ProgressLine {
  id?: string;
  error?: string;
  progressDetail?: { current?: number };
}

async function hasImage(docker: Docker, reference: string): Promise<boolean> {
  return (await docker.getImage(reference).inspect().catch(ignoreStatus(404))) !== undefined;
}

/** The daemon reports a failure that comes midway as one more line of progress. */
function awaitProgress(
  docker: Docker,
  stream: NodeJS.ReadableStream,
  onLine?: (line: ProgressLine) => void,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const finish = (error: Error | null, lines: ProgressLine[]): void => {
      const failure = error?.message ?? lines.find((line) => line.error)?.error;
      if (failure) reject(new DevnetError('DOCKER_FAILED', failure, ["see the daemon's log"]));
      else resolve();
    };
    docker.modem.followProgress(stream, finish, onLine);
  });
}

async function pull(docker: Docker, reference: string, { emit, signal }: Control): Promise<void> {
  emit({ type: 'phase', title: `Pulling ${reference}` });
  const received = new Map<string | undefined, number>();
  try {
    await awaitProgress(docker, await docker.pull(reference, { abortSignal: signal }), ({ id, progressDetail }) => {
      received.set(id, Math.max(received.get(id) ?? 0, progressDetail?.current ?? 0));
      const total = [...received.values()].reduce((sum, bytes) => sum + bytes);
      emit({ type: 'detail', text: `${Math.round(total / 1e6)} MB` });
    });
  } catch (error) {
    throwIfAborted(signal);
    throw new DevnetError('DOCKER_PULL_FAILED', `${reference} could not be pulled: ${messageOf(error).trim()}`, [
      'check the name and your connection; pull a private image yourself first, with `docker pull`',
    ]);
  }
}

/** Gives the id of the user's image, which is pulled if the daemon lacks it. */
function ensureImage(host: string, reference: string, control: Control): Promise<string> {
  return withDocker(host, async (docker) => {
    if (!(await hasImage(docker, reference))) await pull(docker, reference, control);
    return (await docker.getImage(reference).inspect()).Id;
  });
}

/** Makes an image that holds only a binary of this machine and the libraries that it loads. */
function imageOfBinary(host: string, binaryName: string, of: ResolvedEngine, { emit }: Control): Promise<string> {
  const [repo, binary, buildId] = [`aleo-devnet/${binaryName}`, of.program, of.build.id];
  return withDocker(host, async (docker) => {
    if (await hasImage(docker, `${repo}:${buildId}`)) return `${repo}:${buildId}`;
    emit({ type: 'phase', title: `Making the image ${repo} from ${binary}` });
    const libraries = (await execa('ldd', [binary], { reject: false })).stdout.match(/\/.*?(?= \(0x)/g) ?? [];
    const root = await mkdtemp(join(tmpdir(), 'aleo-devnet-image-'));
    try {
      const files = new Map([
        [`usr/bin/${binaryName}`, binary],
        ...libraries.map((path) => [path.slice(1), path] as const),
      ]);
      for (const [inside, source] of files) {
        await mkdir(dirname(join(root, inside)), { recursive: true });
        await symlink(source, join(root, inside));
      }
      const tar = Readable.from(createTar({ cwd: root, follow: true, portable: true }, [...files.keys()]));
      const changes = [`LABEL aleo-devnet.engine=${binaryName}`];
      await awaitProgress(docker, await docker.importImage(tar, { repo, tag: buildId, changes }));
    } finally {
      await remove(root);
    }
    return `${repo}:${buildId}`;
  });
}

function runImageOnce(host: string, image: string, binaryName: string, folder: string): Executable['run'] {
  return (scratchDir, invoke) =>
    withDocker(host, async (docker) => {
      const { args, env } = invoke(SCRATCH_MOUNT);
      const { User, UsernsMode } = await containerUser(docker);
      const container = await docker.createContainer({
        Image: image,
        Entrypoint: [binaryName],
        Cmd: args,
        Env: toEnvList(env),
        User,
        Labels: labelsFor(folder, newOwner(folder)),
        HostConfig: {
          UsernsMode,
          NetworkMode: 'none',
          Mounts: [{ Type: 'bind', Source: scratchDir, Target: SCRATCH_MOUNT }],
        },
      });
      let output = '';
      try {
        const handle = await runContainer(container, (chunk) => (output += chunk.toString()));
        await settlesWithin(handle.ended, RUN_ONCE_TIMEOUT_MS);
        return output;
      } catch (error) {
        return messageOf(error);
      } finally {
        await container.remove({ force: true }).catch(unlessGone);
      }
    });
}

export async function provideImage(
  engine: EngineProvider,
  folder: string,
  control: Control,
  { image }: ProgramChoice,
): Promise<ResolvedEngine> {
  const dockerHost = findDockerHost();
  await dockerVersion(dockerHost);
  if (image) {
    const id = await ensureImage(dockerHost, image, control);
    const run = runImageOnce(dockerHost, id, engine.binaryName, folder);
    const build = await engine.inspect({ label: `The image ${image}`, stamp: id, contentId: async () => id, run });
    return { program: id, build, dockerHost };
  }
  if (process.platform !== 'linux') {
    throw new DevnetError('UNSUPPORTED', "Containers run Linux, so no image can be made from this machine's engine", [
      `build one: docker build --target ${engine.kind} -t aleo-${engine.kind} ${packagePath('templates/docker')}`,
      `then add --image aleo-${engine.kind}`,
    ]);
  }
  const binary = await engine.binary();
  return { ...binary, program: await imageOfBinary(dockerHost, engine.binaryName, binary, control), dockerHost };
}
