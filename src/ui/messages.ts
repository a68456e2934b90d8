import type { DevnetError } from '../errors.js';
import { marked, span, type Line, type Span, type Style } from './text.js';

const STATE_STYLES: Record<string, Style> = {
  ready: 'green',
  running: 'green',
  accepted: 'green',
  deploy: 'green',
  upgrade: 'cyan',
  starting: 'yellow',
  'no answer': 'yellow',
  paused: 'yellow',
  restarting: 'yellow',
  aborted: 'yellow',
  stopped: 'gray',
  skip: 'gray',
};

/** A state or an outcome in its colour; whatever is not listed is bad news. */
export function stateSpan(state: string): Span {
  return span(state, STATE_STYLES[state] ?? 'red');
}

export const done = (text: string): Line[] => marked(span('✔', 'green'), text);
export const notice = (text: string): Line[] => marked(span('ℹ', 'blue'), text);
export const warning = (text: string): Line[] => marked(span('⚠', 'yellow'), text);
export const failed = (text: string): Line[] => marked(span('✖', 'red'), text);

export function advice(suggestions: string[]): Line[] {
  return suggestions.map((suggestion, index) => [span(index === 0 ? '  Try: ' : '       ', 'cyan'), span(suggestion)]);
}

export function errorLines({ message, suggestions, cause }: DevnetError): Line[] {
  const stack = cause instanceof Error ? (cause.stack?.split('\n').slice(1) ?? []) : [];
  return [
    ...failed(message.replaceAll('\n  ', '\n')),
    ...stack.map((row) => [span(row, 'gray')]),
    ...advice(suggestions),
  ];
}
