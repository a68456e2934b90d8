import { execFileSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { EngineKind } from '../config/options.js';
import { mergeSettings } from '../config/settings.js';
import { DEFAULT_PORTS } from '../config/topology.js';
import { isDevnodePlatform } from '../engines/devnode/install.js';
import { missingBuildTools } from '../engines/snarkos/build-tools.js';
import { DevnetError, hasCode } from '../errors.js';
import { NetworkFolder, THROWAWAY_PREFIX } from '../network/folder.js';
import { describePortHolder } from '../network/port-holder.js';
import { isPortFree } from '../network/ports.js';
import { readRunRecord } from '../network/run-record.js';
import { findDockerHost } from '../runtimes/docker/find-daemon.js';
import { namesIn, shownPath } from '../support/files.js';
import { findOnPath, isAlive } from '../support/processes.js';
import { controlOf, type Context } from './context.js';
import { provision } from './start/provision.js';
import { availableMegabytes } from './start/shape.js';

/** `warning`: some feature will not work. `problem`: not even the devnode will. */
export interface Checkup {
  name: string;
  status: 'ok' | 'warning' | 'problem';
  detail: string;
  fix?: string;
}

type Finding = Omit<Checkup, 'name'>;

const OPEN_FILES_WANTED = 2048;
const MEGABYTES_WANTED = { devnode: 600, validators: 1300 };

const ok = (detail: string): Finding => ({ status: 'ok', detail });
const warning = (detail: string, fix: string): Finding => ({ status: 'warning', detail, fix });

function platform(): Finding {
  const detail = `${process.platform}-${process.arch}, Node ${process.versions.node}`;
  return isDevnodePlatform()
    ? ok(detail)
    : { status: 'problem', detail, fix: 'use Linux or macOS; on Windows, use WSL' };
}

async function engine(kind: EngineKind, { surroundings, folder }: Context): Promise<Finding> {
  try {
    const { snarkos, snarkosVersion, snarkosFeatures } = mergeSettings({}, surroundings);
    const choice = { engine: kind, runtime: 'process', snarkos, snarkosVersion, snarkosFeatures } as const;
    const { program, build } = await provision(choice, surroundings.cacheDir, folder.path, controlOf({}));
    return ok(`${build.version}, ${build.consensusVersions} consensus versions, ${shownPath(program)}`);
  } catch (error) {
    const { message, suggestions } = DevnetError.from(error);
    return { status: kind === 'devnode' ? 'problem' : 'warning', detail: message, fix: suggestions[0] };
  }
}

function buildTools(): Finding {
  const missing = missingBuildTools();
  if (missing.length === 0) return ok('all that a snarkOS build needs');
  return warning(
    `a snarkOS build would lack ${missing.map((tool) => tool.name).join(', ')}`,
    missing.map((tool) => `${tool.name}: ${tool.fix}`).join('; '),
  );
}

function tool(name: string, use: string): Finding {
  const path = findOnPath(name);
  return path ? ok(path) : warning(`not installed; it is needed only ${use}`, `install ${name}`);
}

async function docker(): Promise<Finding> {
  try {
    const host = findDockerHost();
    return ok(`${await (await import('../runtimes/docker/daemon.js')).dockerVersion(host)} at ${host}`);
  } catch (error) {
    if (!hasCode(error, 'DOCKER_UNAVAILABLE', 'DOCKER_PERMISSION', 'DOCKER_FAILED', 'UNSUPPORTED')) throw error;
    return warning(`${error.message}; it is needed only for --runtime docker`, error.suggestions[0] ?? '');
  }
}

async function ports(): Promise<Finding> {
  const taken: string[] = [];
  for (const port of Object.values(DEFAULT_PORTS)) {
    if (!(await isPortFree(port))) taken.push(`${port} by ${await describePortHolder(port)}`);
  }
  if (taken.length === 0) return ok(`${Object.values(DEFAULT_PORTS).join(', ')} are free`);
  return warning(
    `taken: ${taken.join(', ')}`,
    'a new network moves to free ports by itself; `aleo-devnet env` tells its endpoint',
  );
}

function openFiles(): Finding {
  const limit = execFileSync('/bin/sh', ['-c', 'ulimit -n'], { encoding: 'utf8' }).trim();
  return Number(limit) < OPEN_FILES_WANTED
    ? warning(
        `${limit}; a validator wants ${OPEN_FILES_WANTED}`,
        `raise the hard limit: ulimit -Hn ${OPEN_FILES_WANTED}`,
      )
    : ok(limit);
}

function memory(): Finding {
  const free = availableMegabytes();
  if (free >= MEGABYTES_WANTED.validators) return ok(`${free} MB free`);
  const detail = `${free} MB free; the devnode needs ${MEGABYTES_WANTED.devnode} MB with its builder, and four validators ${MEGABYTES_WANTED.validators} MB`;
  return {
    status: free < MEGABYTES_WANTED.devnode ? 'problem' : 'warning',
    detail,
    fix: 'close other programs, or stop other networks',
  };
}

function leftovers({ folder }: Context): Finding {
  const throwaways = namesIn(tmpdir()).filter((name) => name.startsWith(THROWAWAY_PREFIX));
  const crashed = [folder.storage, ...throwaways.map((name) => join(tmpdir(), name))]
    .flatMap((storage) => NetworkFolder.allIn(storage))
    .filter((each) => {
      const record = readRunRecord(each);
      return record !== undefined && !isAlive(record.supervisor);
    });
  if (crashed.length === 0) return ok('none');
  return warning(
    `the supervisor of ${crashed.map((each) => shownPath(each.path)).join(', ')} was killed`,
    crashed.map((each) => `aleo-devnet stop${each.flags}`).join('; '),
  );
}

export async function examine(context: Context): Promise<Checkup[]> {
  const checks: Record<string, () => Finding | Promise<Finding>> = {
    platform,
    devnode: () => engine('devnode', context),
    snarkos: () => engine('snarkos', context),
    'build tools': buildTools,
    leo: () => tool('leo', 'to build projects whose bytecode is stale or missing'),
    tmux: () => tool('tmux', 'for `start --tmux`'),
    docker,
    ports,
    'open files': openFiles,
    memory,
    leftovers: () => leftovers(context),
  };
  return Promise.all(Object.entries(checks).map(async ([name, check]) => ({ name, ...(await check()) })));
}
