import { execFileSync } from 'node:child_process';
import { accessSync, constants, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { poll } from './async.js';
import { isFile } from './files.js';

export const PLATFORM = `${process.platform}-${process.arch}`;
export const IS_SUPPORTED_PLATFORM = /^(linux|darwin)-(x64|arm64)$/.test(PLATFORM);

/** A pid alone may be someone else's by the time it is read; with the start time it names one process for ever. */
export interface ProcessRecord {
  pid: number;
  startTime: string;
}

interface ProcessInfo {
  state: string;
  startTime: string;
}

function infoFromProc(pid: number): ProcessInfo {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').slice(0, 8);
  return { state: fields[0] ?? '', startTime: `${boot}.${fields[19]}` };
}

function infoFromPs(pid: number): ProcessInfo {
  const env = { ...process.env, LC_ALL: 'C', TZ: 'UTC' };
  // The ps of BSD may take all that follows an equals sign for the column's heading.
  const output = execFileSync('ps', ['-o', 'state=', '-o', 'lstart=', '-p', String(pid)], { encoding: 'utf8', env });
  const [state = '', ...date] = output.trim().split(/\s+/);
  return { state: state.charAt(0), startTime: date.join('.') };
}

function infoOf(pid: number): ProcessInfo | undefined {
  try {
    const info = process.platform === 'linux' ? infoFromProc(pid) : infoFromPs(pid);
    return info.state === 'Z' && !hasLiveThreads(pid) ? undefined : info;
  } catch {
    return undefined;
  }
}

/** A killed process shows as a zombie while its other threads still hold its ports and locks. */
function hasLiveThreads(pid: number): boolean {
  return process.platform === 'linux' && !/^Threads:\s+1$/m.test(readFileSync(`/proc/${pid}/status`, 'utf8'));
}

export function recordOf(pid: number): ProcessRecord {
  return { pid, startTime: infoOf(pid)?.startTime ?? 'ended' };
}

export function isAlive(record: ProcessRecord): boolean {
  const info = infoOf(record.pid);
  return info !== undefined && info.startTime === record.startTime;
}

export function isSuspended(pid: number): boolean {
  return infoOf(pid)?.state === 'T';
}

function trySignal(target: number, signal: NodeJS.Signals): boolean {
  try {
    return process.kill(target, signal);
  } catch {
    return false;
  }
}

/** Signals a living process of ours, with its group if it leads one. */
export function signalGroup(pid: number, signal: NodeJS.Signals): void {
  if (!trySignal(-pid, signal)) trySignal(pid, signal);
}

/** Kills the children that a group's leader has just left behind. */
export function killOrphansOf(pid: number): void {
  trySignal(-pid, 'SIGKILL');
}

export async function waitForExit(record: ProcessRecord, timeoutMs: number): Promise<boolean> {
  return (await poll(() => !isAlive(record), { intervalMs: 15, timeoutMs })) ?? false;
}

/** Ends a recorded process with its group, if it is still the one that was recorded. */
export async function endProcess(record: ProcessRecord, graceMs: number): Promise<void> {
  if (!isAlive(record)) return;
  signalGroup(record.pid, 'SIGTERM');
  signalGroup(record.pid, 'SIGCONT');
  if (await waitForExit(record, graceMs)) return killOrphansOf(record.pid);
  signalGroup(record.pid, 'SIGKILL');
  await waitForExit(record, 5000);
}

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return isFile(path);
  } catch {
    return false;
  }
}

export function findOnPath(name: string, path = process.env.PATH ?? ''): string | undefined {
  return path
    .split(delimiter)
    .filter(Boolean)
    .map((folder) => join(folder, name))
    .find(isExecutable);
}
