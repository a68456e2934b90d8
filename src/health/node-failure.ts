import { failedDownloadIn, formatLogLine, type LogLine } from '../engines/log-format.js';
import { DevnetError } from '../errors.js';
import type { NetworkFolder } from '../storage/folder.js';
import { lastingPath } from '../storage/kept-logs.js';
import { LogReader } from '../storage/log-reader.js';
import { shownPath } from '../support/files.js';
import { lastLines } from '../support/words.js';

/** The lines that the supervisor writes into a node's log begin with this. */
export const LOG_MARK = '[aleo-devnet]';

/** True if a node's run begins at this line. */
export function isStartMark(line: LogLine): boolean {
  return line.text === `${LOG_MARK} starting`;
}

/** Gives what a node itself has logged since it last started. */
export function latestLog(folder: NetworkFolder, node: string): string {
  const lines = new LogReader(folder, node, 32_000).read();
  const start = lines.findLastIndex(isStartMark);
  return lines
    .slice(start + 1)
    .filter((line) => !line.text.startsWith(LOG_MARK))
    .map(formatLogLine)
    .join('\n');
}

export function downloadFailure(node: string, log: string): DevnetError | undefined {
  const download = failedDownloadIn(log);
  return (
    download &&
    new DevnetError(
      'NODE_FAILED',
      `${node} could not download or verify ${download.file}, which it keeps in ${download.folder}:\n${lastLines(log, 6)}`,
      [`delete any such file from ${download.folder}, check your connection, and start again`],
    )
  );
}

/** Call `keepLogs` if this error reaches the user. If it only fills a node's status, no logs may be left behind. */
export function exitFailure(folder: NetworkFolder, node: string, engine: string, ending: string): DevnetError {
  const log = latestLog(folder, node);
  return (
    downloadFailure(node, log) ??
    new DevnetError(
      'NODE_FAILED',
      `${node} (${engine}) ended with ${ending}. ${log ? `Its log ends:\n${lastLines(log, 12)}` : 'It logged nothing.'}`,
      [`read the whole log in ${shownPath(lastingPath(folder, folder.logOf(node)))}`],
    )
  );
}
