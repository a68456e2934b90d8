import { copyFileSync, lstatSync, mkdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isFile, namesIn, shownPath } from '../support/files.js';
import { THROWAWAY_NAME, type NetworkFolder } from './folder.js';
import { tryToLog } from './log-file.js';
import { lastRunCrashed } from './supervisor-log.js';

// A throwaway network's folder goes when it stops. After a fault its logs are copied to a folder beside it.

const KEPT_PREFIX = 'aleo-devnet-logs-';

/** Gives the folder for a throwaway's logs. Every process derives the same, and so finds what a crash has left. */
export function keptLogsOf({ storage }: NetworkFolder): string | undefined {
  const id = THROWAWAY_NAME.exec(basename(storage))?.[1];
  return id && join(dirname(storage), KEPT_PREFIX + id);
}

/** Lists the supervisor's log and the nodes', or their copies if the network's folder is gone. */
export function logFilesOf(folder: NetworkFolder): string[] {
  const kept = keptLogsOf(folder);
  const filesIn = (path: string): string[] => namesIn(path).map((name) => join(path, name));
  if (isFile(folder.supervisorLog)) return [folder.supervisorLog, ...filesIn(folder.logs)];
  return kept ? filesIn(kept) : [];
}

/** Call it only after a fault, since it leaves a folder behind. Its own failure must not hide that fault. */
export function keepLogs(folder: NetworkFolder): void {
  const kept = keptLogsOf(folder);
  if (!kept || !isFile(folder.supervisorLog)) return;
  tryToLog(() => {
    mkdirSync(kept, { recursive: true, mode: 0o700 });
    // The name can be guessed, and the temporary folder is shared.
    const stats = lstatSync(kept);
    if (!stats.isDirectory() || stats.uid !== process.getuid?.()) return;
    for (const file of logFilesOf(folder)) copyFileSync(file, join(kept, basename(file)));
  });
}

/** Gives the path of a log after `keepLogs`, which holds also once the network has stopped. */
export function lastingPath(folder: NetworkFolder, log: string): string {
  const kept = keptLogsOf(folder);
  return kept ? join(kept, basename(log)) : log;
}

export function namesKeptLogs({ suggestions }: { suggestions: string[] }, folder: NetworkFolder): boolean {
  const kept = keptLogsOf(folder);
  return kept !== undefined && suggestions.some((suggestion) => suggestion.includes(basename(kept)));
}

/** Keeps the logs after a fault, and suggests reading this one if it exists, at a path that outlasts the network. */
export function adviseLog(folder: NetworkFolder, log: string, lead: string): string[] {
  keepLogs(folder);
  const path = lastingPath(folder, log);
  return isFile(path) ? [`${lead} ${shownPath(path)}`] : [];
}

/** Keeps the logs after a fault, and suggests reading one node's or all, in a way that outlasts the network. */
export function adviseNodeLogs(folder: NetworkFolder, node?: string): string[] {
  const kept = keptLogsOf(folder);
  if (!kept) return [`see \`aleo-devnet logs${node ? ` ${node}` : ''}${folder.flags}\``];
  if (node) return adviseLog(folder, folder.logOf(node), 'see');
  keepLogs(folder);
  return namesIn(kept).length > 0 ? [`see the logs in ${shownPath(kept)}`] : [];
}

/** Suggests reading the logs without keeping them, for a failure that a test may expect. */
export function liveLogsAdvice(folder: NetworkFolder): string {
  const caveat = keptLogsOf(folder) ? ' while this throwaway network runs; its logs go when it stops' : '';
  return `see \`aleo-devnet logs${folder.flags}\`${caveat}`;
}

export function hasCrashed(folder: NetworkFolder): boolean {
  const log = folder.supervisorLog;
  return lastRunCrashed(isFile(log) ? log : lastingPath(folder, log));
}
