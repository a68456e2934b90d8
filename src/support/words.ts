import { stripVTControlCharacters } from 'node:util';
import { closest, distance } from 'fastest-levenshtein';
import { redactKeys } from '../diagnostics/redact.js';

export { redactKeys };

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Finds the option that a mistyped word most likely means. */
export function nearest(word: string, options: readonly string[]): string | undefined {
  if (options.length === 0) return undefined;
  const best = closest(word, options);
  return distance(word, best) <= Math.max(2, word.length / 2) ? best : undefined;
}

/** Words a suggestion for a name that is not among the options. */
export function chooseFrom(word: string, options: readonly string[]): string {
  const guess = nearest(word, options);
  if (guess) return `did you mean ${guess}?`;
  return options.length > 0 ? `choose one of ${options.join(', ')}` : 'there are none to choose from';
}

/** Gives the end of a tool's output without keys or escape codes, so that a message can hold it. */
export function lastLines(output: string, amount: number): string {
  const lines = redactKeys(stripVTControlCharacters(output)).split(/[\r\n]+/);
  return lines
    .filter((line) => line.trim() !== '')
    .slice(-amount)
    .map((line) => `  ${line.slice(0, 400)}`)
    .join('\n');
}

export function formatCredits(microcredits: number | bigint): string {
  const whole = (BigInt(microcredits) / 1_000_000n).toLocaleString('en-US');
  const fraction = (BigInt(microcredits) % 1_000_000n).toString().padStart(6, '0').replace(/0+$/, '');
  return fraction ? `${whole}.${fraction}` : whole;
}

export function formatDuration(seconds: number): string {
  if (seconds < 90) return `${Math.round(seconds)} s`;
  if (seconds < 5400) return `${Math.round(seconds / 60)} min`;
  return seconds < 72 * 3600 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86_400)} days`;
}

export function formatPercent(share: number): string {
  return `${Math.round(share * 100)}%`;
}

export function quoteForShell(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
