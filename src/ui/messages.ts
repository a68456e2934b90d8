import { causeToJson, framesOf, stackText } from '../diagnostics/causes.js';
import type { DevnetError } from '../errors.js';
import { span, type Line, type Span, type Style } from './text.js';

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
  pending: 'yellow',
  stopped: 'gray',
  skip: 'gray',
};

/** Colours a state or an outcome. One that is not listed is red. */
export function stateSpan(state: string): Span {
  return span(state, STATE_STYLES[state] ?? 'red');
}

/** Puts a mark before a text's first line, and indents the later lines. */
function marked(mark: Span, text: string): Line[] {
  return text.split('\n').map((row, index) => (index === 0 ? [mark, span(` ${row}`)] : [span(`  ${row}`)]));
}

export const done = (text: string): Line[] => marked(span('✔', 'green'), text);
export const notice = (text: string): Line[] => marked(span('ℹ', 'blue'), text);
export const warning = (text: string): Line[] => marked(span('⚠', 'yellow'), text);
export const failed = (text: string): Line[] => marked(span('✖', 'red'), text);

export function advice(suggestions: string[]): Line[] {
  return suggestions.map((suggestion, index) => [span(index === 0 ? '  Try: ' : '       ', 'cyan'), span(suggestion)]);
}

function stackRows(thrown: unknown): string[] {
  const { stack, cause } = causeToJson(thrown);
  return [...framesOf(stack), ...(cause ? `  Caused by ${stackText(cause)}`.split('\n') : [])];
}

export function errorLines({ message, suggestions, cause }: DevnetError): Line[] {
  const stack = cause === undefined ? [] : stackRows(cause);
  return [
    ...failed(message.replaceAll('\n  ', '\n')),
    ...stack.map((row) => [span(row, 'gray')]),
    ...advice(suggestions),
  ];
}
