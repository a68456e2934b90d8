import { basename, dirname, join } from 'node:path';
import { homeFolder } from '../support/home.js';

export type LogLevel = 'trace' | 'debug' | 'info' | 'warn' | 'error';

export interface LogLine {
  node: string;
  /** Milliseconds since 1970. Null for a line that the engine printed without a timestamp. */
  time: number | null;
  level: LogLevel;
  text: string;
}

/** What a validator's log says of the round in progress. */
export type ConsensusFact =
  | { kind: 'round'; round: number }
  | { kind: 'proposed' | 'certified'; round: number; transmissions: number }
  | { kind: 'signature'; round: number; peer: string }
  | { kind: 'leader'; round: number; address: string }
  | { kind: 'no-leader'; round: number }
  | { kind: 'skipped'; reason: string }
  | { kind: 'aborted'; transactionId: string; reason: string };

const STAMPED = /^(\d{4}-\d\d-\d\dT[\d:.]+Z) +(TRACE|DEBUG|INFO|WARN|ERROR) (?:snark\w+_\w+(?:::\w+)*: )?(.*)$/s;

export function parseLogLine(node: string, raw: string): LogLine {
  const [, stamp, level, text] = STAMPED.exec(raw) ?? [];
  if (stamp && level && text !== undefined)
    return { node, time: Date.parse(stamp), level: level.toLowerCase() as LogLevel, text };
  return { node, time: null, level: /panicked|^error/i.test(raw) ? 'error' : 'info', text: raw };
}

/** Gives a line of `logs()` as text, with its time and its level. */
export function formatLogLine({ time, level, text }: Omit<LogLine, 'node'>): string {
  return time === null ? text : `${new Date(time).toISOString()} ${level.toUpperCase().padStart(5)} ${text}`;
}

// The nodes do not log who asked, so these routes count as ours whoever reads them.
const POLLED_ROUTE =
  /(?:GET uri=|Received GET )\S*\/(?:block\/height\/latest|blocks|block\/0|version|sync\/status|committee\/\w+|block\/\d+\/header|connections\/\w+\/count|validators\/participation|memoryPool\/transactions|find\/transactionID\/au1\w+|transaction\/(?:confirmed|unconfirmed|rejected)\/[\w/]+)[\s?]/;
// Our own requests and `prepareLedger` cause these errors, which are harmless.
const OUR_ERRORS =
  /REST error.*Missing confirmed transaction|Couldn't cache the block tree|\/view\/aleo_devnet_warm_up /;

/** At the level that gives the reasons for rejections, an engine logs these for every request and block. */
const ROUTINE_LINES =
  /DEBUG request\{.*\}: (?:started|finished) processing|TRACE (?:connection \S+ |Queuing operation|Sequentially processing|Total stake)/;

export function isRoutineLine(text: string): boolean {
  return ROUTINE_LINES.test(text) || POLLED_ROUTE.test(text) || OUR_ERRORS.test(text);
}

/** Reads the log line of an aborted transaction. snarkVM writes it, so every engine has it. */
export function abortIn(text: string): (ConsensusFact & { kind: 'aborted' }) | undefined {
  const [, reason = '', transactionId] = /safely aborted a transaction - (.*) \((at1\w+)\)/.exec(text) ?? [];
  return transactionId ? { kind: 'aborted', transactionId, reason } : undefined;
}

/** Reads a rejection from a log entry, which may span lines. A failure outside any command has no place. */
export function rejectionIn(
  entry: string,
): { cause: string; place?: string; command?: string; index?: number } | undefined {
  const whole = /Failed to finalize (?:execute|deploy) tx \w+ - (.*)/.exec(entry.replace(/\s*\n\s*/g, ' ').trim())?.[1];
  if (whole === undefined) return undefined;
  const [, place, command, index, cause = whole] =
    /^Failed to finalize '(.+?)' command \((.*?);?\) at index (\d+): (.*)/.exec(whole) ?? [];
  return { cause, place, command, index: Number(index) };
}

/** Reads from a log entry why a transaction was rejected or aborted. */
export function reasonIn(entry: string): string | undefined {
  const { cause, place, command } = rejectionIn(entry) ?? { cause: abortIn(entry)?.reason };
  return place ? `${place} failed at \`${command}\`: ${cause}` : cause;
}

const DOWNLOAD_FAILED =
  /Please retry the command|Failed to store ".*" locally|Failed to load (bytes|.*key)|expected checksum of|Expected size of \d|(Checksum|Size)Mismatch/;

/** Finds the parameter file whose download failed or was damaged, if the log shows one. */
export function failedDownloadIn(log: string): { file: string; folder: string } | undefined {
  if (!DOWNLOAD_FAILED.test(log)) return undefined;
  const path = [...log.matchAll(/[^\s"'(]*\.(?:prover|verifier|usrs)[\w.]*/g)].at(-1)?.[0];
  const folder = path?.startsWith('/') ? dirname(path) : join(homeFolder(), '.aleo', 'resources');
  return { file: path ? basename(path) : 'a parameter file', folder };
}
