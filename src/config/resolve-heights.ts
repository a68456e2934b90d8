import { DevnetError } from '../errors.js';
import { NEVER, newerEngineFor, PINNED_VERSION_COUNT } from './heights.js';
import type { HeightsInput } from './options.js';

const MAX_HEIGHT = 2 ** 32 - 1;

export interface HeightsRequest {
  consensusHeights?: HeightsInput;
  consensusVersion?: number;
}

export function defaultHeights(versionCount: number): number[] {
  return Array.from({ length: versionCount }, (_, index) => (index === 0 ? 0 : index + 4));
}

function invalid(
  problem: string,
  fix = 'give a rising list from 0, such as 0,1,2, or named entries, such as v9=40,v14=200',
): DevnetError {
  return new DevnetError('INVALID_HEIGHTS', `The consensus heights are wrong: ${problem}`, [fix]);
}

function noSuchVersion(version: number, versionCount: number): DevnetError {
  const fix = newerEngineFor(version) ?? `name a version from 1 to ${versionCount}`;
  return invalid(`the engine has V1 to V${versionCount}, and no V${version}`, fix);
}

function parseHeight(text: string): number {
  if (!/^\d+$/.test(text)) throw invalid(`"${text}" is not a block height`);
  if (Number(text) > MAX_HEIGHT) throw invalid(`${text} is over the largest height, ${MAX_HEIGHT}`);
  return Number(text);
}

function entriesOf(input: HeightsInput): string[] {
  if (Array.isArray(input)) return input.map(String);
  if (typeof input === 'string') return input.split(',').map((entry) => entry.trim());
  return Object.entries(input).map(([version, height]) => `${version}=${height}`);
}

/** The heights that the user gave, by version. */
function parseEntries(entries: string[], versionCount: number): Map<number, number> {
  if (!entries.some((entry) => entry.includes('='))) {
    if (entries.length === 0) throw invalid('the list is empty');
    if (entries.length > versionCount) {
      throw invalid(
        `the list has ${entries.length} entries, and the engine has ${versionCount} versions`,
        newerEngineFor(entries.length),
      );
    }
    return new Map(entries.map((entry, index) => [index + 1, parseHeight(entry)]));
  }
  const named = new Map<number, number>();
  for (const entry of entries) {
    const [, digits, height = ''] = /^v(\d+)\s*=\s*(.*)$/i.exec(entry) ?? [];
    const version = Number(digits);
    if (digits === undefined) throw invalid(`"${entry}" is not of the form v9=40`);
    if (version < 1 || version > versionCount) throw noSuchVersion(version, versionCount);
    if (named.has(version)) throw invalid(`V${version} is named twice`);
    named.set(version, parseHeight(height));
  }
  return named;
}

/** Versions after a given one follow block by block; those before keep their defaults, squeezed if they must be. */
function fillIn(given: Map<number, number>, versionCount: number): number[] {
  const firstVersion = Math.min(...given.keys());
  const firstHeight = given.get(firstVersion) ?? 0;
  const heights: number[] = [];
  for (const [index, usual] of defaultHeights(versionCount).entries()) {
    const version = index + 1;
    const before = Math.max(index, Math.min(usual, firstHeight - (firstVersion - version)));
    heights.push(given.get(version) ?? (version < firstVersion ? before : (heights.at(-1) ?? 0) + 1));
  }
  return heights;
}

function assertRising(heights: number[]): void {
  if (heights[0] !== 0) throw invalid(`V1 must start at 0, not at ${heights[0]}`);
  for (const [index, height] of heights.entries()) {
    const previous = heights[index - 1] ?? -1;
    if (height <= previous) throw invalid(`V${index + 1} at ${height} does not come after V${index} at ${previous}`);
    if (height > MAX_HEIGHT) throw invalid(`V${index + 1} would start after the largest height, ${MAX_HEIGHT}`);
  }
}

function holdAt(version: number, heights: number[]): number[] {
  if (version > heights.length) throw noSuchVersion(version, heights.length);
  return heights.map((height, index) => (index < version ? height : NEVER + index));
}

/**
 * The one list that nodes and builder use. Versions after `usualVersion` are held back, unless the request
 * names one. `notices` say what was filled in.
 */
export function resolveHeights(
  request: HeightsRequest,
  versionCount: number,
  usualVersion = PINNED_VERSION_COUNT,
): { heights: number[]; notices: string[]; lastNamed: number } {
  const entries = request.consensusHeights === undefined ? undefined : entriesOf(request.consensusHeights);
  const given = entries && parseEntries(entries, versionCount);
  const lastNamed = Math.max(0, ...(given?.keys() ?? []));
  const reach = lastNamed > usualVersion ? versionCount : Math.min(versionCount, usualVersion);
  const unheld = given ? fillIn(given, versionCount) : defaultHeights(versionCount);
  const heights = holdAt(request.consensusVersion ?? reach, unheld);
  assertRising(heights);

  const notices: string[] = [];
  if (entries && entries.length < reach && !entries[0]?.includes('=')) {
    const filled = unheld.slice(0, reach).join(',');
    notices.push(
      `The list has ${entries.length} of ${reach} consensus heights; the rest follow block by block: ${filled}`,
    );
  }
  if (request.consensusVersion === undefined && reach < versionCount) {
    notices.push(
      `This engine has ${versionCount} consensus versions. The chain is held at V${reach}; --consensus-version ${versionCount} lifts that`,
    );
  }
  return { heights, notices, lastNamed };
}
