import { execFileSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DEFAULT_ENGINE, ENGINES, type EngineKind } from '../config/options.js';
import { mergeSettings } from '../config/settings.js';
import { DEFAULT_PORTS } from '../config/topology.js';
import { controlOf, type Context } from '../connection/context.js';
import { releaseMismatch } from '../connection/errors.js';
import { ENGINE_BY_KIND } from '../engines/engines.js';
import { locateFaketime } from '../engines/faketime.js';
import { providerOf } from '../engines/provider.js';
import { DevnetError } from '../errors.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';
import { availableMegabytes } from '../start/nodes.js';
import { NetworkFolder, THROWAWAY_NAME } from '../storage/folder.js';
import { readRunRecord } from '../storage/run-record.js';
import { describePortHolder } from '../supervisor/port-holder.js';
import { isPortFree } from '../supervisor/ports.js';
import { ok, warning, type Check, type Checkup, type CheckResult } from '../support/checkup.js';
import { namesIn, shownPath } from '../support/files.js';
import { findOnPath, IS_SUPPORTED_PLATFORM, isAlive, PLATFORM } from '../support/processes.js';
import { thisRelease } from '../support/release.js';
import { checkLeo } from './leo-wrapper.js';

const OPEN_FILES_WANTED = 2048;
const MEGABYTES_WANTED = { devnode: 600, validators: 1300 };

function platform(): CheckResult {
  const detail = `${PLATFORM}, Node ${process.versions.node}`;
  return IS_SUPPORTED_PLATFORM
    ? ok(detail)
    : { status: 'problem', detail, fix: 'use Linux or macOS; on Windows, use WSL' };
}

function release({ folder }: Context): CheckResult {
  const run = readRunRecord(folder);
  const mismatch = run && isAlive(run.supervisor) && releaseMismatch(folder, run);
  return mismatch ? { status: 'warning', detail: mismatch.message, fix: mismatch.suggestions[0] } : ok(thisRelease());
}

async function engine(kind: EngineKind, { surroundings }: Context): Promise<CheckResult> {
  try {
    const choice = { ...mergeSettings({}, surroundings), onlyLook: true };
    const provider = providerOf(kind, choice, surroundings.cacheDir, controlOf({}));
    const { program, build } = await provider.binary();
    return ok(`${build.version}, ${build.consensusVersions} consensus versions, ${shownPath(program)}`);
  } catch (error) {
    const { code, message, suggestions } = DevnetError.from(error);
    const stopsAStart = kind === DEFAULT_ENGINE && code !== 'ENGINE_NOT_FOUND';
    return { status: stopsAStart ? 'problem' : 'warning', detail: message, fix: suggestions[0] };
  }
}

function tmux(): CheckResult {
  const path = findOnPath('tmux');
  return path ? ok(path) : warning('not installed; it is needed only for `start --tmux`', 'install tmux');
}

async function libfaketime(): Promise<CheckResult> {
  try {
    return ok(await locateFaketime('only `advance --seconds` needs'));
  } catch (error) {
    const { message, suggestions } = DevnetError.from(error);
    return { status: 'warning', detail: message, fix: suggestions[0] };
  }
}

async function ports({ folder }: Context): Promise<CheckResult> {
  const run = readRunRecord(folder);
  if (run && isAlive(run.supervisor)) return ok(`"${folder.name}" is running, and has its own`);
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

function openFiles(): CheckResult {
  const limit = execFileSync('/bin/sh', ['-c', 'ulimit -n'], { encoding: 'utf8' }).trim();
  return Number(limit) < OPEN_FILES_WANTED
    ? warning(
        `${limit}; a validator wants ${OPEN_FILES_WANTED}`,
        `raise the hard limit: ulimit -Hn ${OPEN_FILES_WANTED}`,
      )
    : ok(limit);
}

function memory(): CheckResult {
  const free = availableMegabytes();
  if (free >= MEGABYTES_WANTED.validators) return ok(`${free} MB free`);
  const detail = `${free} MB free; the devnode needs ${MEGABYTES_WANTED.devnode} MB with its builder, and four validators ${MEGABYTES_WANTED.validators} MB`;
  return {
    status: free < MEGABYTES_WANTED.devnode ? 'problem' : 'warning',
    detail,
    fix: 'close other programs, or stop other networks',
  };
}

function leftovers({ folder }: Context): CheckResult {
  const throwaways = namesIn(tmpdir()).filter((name) => THROWAWAY_NAME.test(name));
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
  const checks: Record<string, Check> = { platform, release: () => release(context) };
  for (const kind of ENGINES)
    Object.assign(checks, { [kind]: () => engine(kind, context) }, ENGINE_BY_KIND[kind].checks);
  // Leo is also the compiler, so its check as an engine gives way to a wider one.
  Object.assign(checks, { leo: () => checkLeo(context.surroundings.cacheDir), tmux, libfaketime });
  for (const runtime of Object.values(RUNTIME_BY_KIND)) Object.assign(checks, runtime.checks);
  Object.assign(checks, {
    ports: () => ports(context),
    'open files': openFiles,
    memory,
    leftovers: () => leftovers(context),
  });
  return Promise.all(Object.entries(checks).map(async ([name, check]) => ({ name, ...(await check()) })));
}
