import { readFileSync } from 'node:fs';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

// Node's own support would parse a map for each file at every start, and would change the stacks of a library user's
// whole process. So a map is read only when a stack is shown.

const FRAME = /^(\s+at (?:async )?(?:.*? \()??)((?:file:\/\/)?\/.+\.js):(\d+):(\d+)(\)?)$/gm;

function sourcePosition(location: string, line: number, column: number): string | undefined {
  try {
    const file = location.startsWith('file:') ? fileURLToPath(location) : location;
    if (!file.startsWith(fileURLToPath(new URL('../../dist/', import.meta.url)))) return undefined;
    const map = new SourceMap(JSON.parse(readFileSync(`${file}.map`, 'utf8')) as SourceMapPayload);
    const entry = map.findEntry(line - 1, column - 1);
    // Bundled packages have no mappings, and the nearest entry is then another file's.
    if (!('originalSource' in entry) || entry.generatedLine !== line - 1 || !entry.originalSource.endsWith('.ts'))
      return undefined;
    return `${resolve(dirname(file), entry.originalSource)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  } catch {
    return undefined;
  }
}

/** Points the frames that are in `dist/` into `src/`. A frame without a map stays as it is. */
export function mapStack(stack: string): string {
  return stack.replace(FRAME, (frame, start: string, location: string, line: string, column: string, end: string) => {
    const position = sourcePosition(location, Number(line), Number(column));
    return position ? start + position + end : frame;
  });
}
