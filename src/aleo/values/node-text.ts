import { parseValue, type Parsed } from './parse.js';

function spread(value: Parsed, indent: string): string {
  if (typeof value === 'string') return value;
  const inner = `${indent}  `;
  const isArray = Array.isArray(value);
  const lines = Object.entries(value).map(
    ([name, each]) => `${inner}${isArray ? '' : `${name}: `}${spread(each, inner)}`,
  );
  return `${isArray ? '[' : '{'}\n${lines.join(',\n')}\n${indent}${isArray ? ']' : '}'}`;
}

/** Prints a value as the nodes do, with a line for each member and element. */
export function printAsNode(value: string): string {
  return spread(parseValue(value), '');
}
