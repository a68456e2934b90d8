import { NEWEST_VERSION, versionOf } from './versions.js';

/** How many consensus versions the pinned engines and the SDK have. */
export const PINNED_VERSION_COUNT = 19;
/** From this version a new program needs a constructor, and before it may not have one. */
export const CONSTRUCTOR_VERSION = versionOf('constructors');

/** A version that starts here or later is held back for good. */
export const NEVER = 1_000_000_000;
/** A version that starts more blocks than this after the one before is a planned fork, which a start does not await. */
const FORK_GAP = 5;

/** Cuts or continues a list for a tool that knows another number of versions. */
export function fitHeights(heights: number[], versionCount: number): number[] {
  const beyond = Math.max(NEVER, heights.at(-1) ?? 0);
  return Array.from({ length: versionCount }, (_, index) => heights[index] ?? beyond + index);
}

/** Leaves out the versions that are held back for good, which say nothing of a chain. */
export function reachedHeights(heights: number[]): number[] {
  return heights.filter((start) => start < NEVER);
}

export function versionAt(heights: number[], height: number): number {
  return heights.findLastIndex((start) => start <= height) + 1;
}

/** Where a version starts; undefined if this chain never reaches it. */
export function startOfVersion(heights: number[], version: number): number | undefined {
  const height = heights[version - 1];
  return height === undefined || height >= NEVER ? undefined : height;
}

/** The height at which the run of closely following versions that begins with `version` ends. */
export function endOfRun(heights: number[], version = 1): number {
  let end = heights[version - 1] ?? 0;
  for (const next of heights.slice(version)) {
    if (next - end > FORK_GAP) break;
    end = next;
  }
  return end;
}

/** Moves a version, and all after it, so that it starts no earlier than `height`. */
export function postpone(heights: number[], version: number, height: number): number[] {
  const shift = Math.max(0, height - (heights[version - 1] ?? height));
  return heights.map((start, index) => (index + 1 >= version && start < NEVER ? start + shift : start));
}

/** A command line to paste would lack the network's name, and so discard the chain of another. */
export const START_AFRESH = 'stop this network, and repeat its start with --clear-storage';

/** Names the engine for a version that the present one lacks, if Leo has it. */
export function newerEngineFor(version: number): string | undefined {
  if (version <= PINNED_VERSION_COUNT || version > NEWEST_VERSION) return undefined;
  return `V${version} needs a new chain on the devnode of a Leo that has it: ${START_AFRESH} --engine leo`;
}

/** How to get a chain to a version that it lacks. */
export function wayToVersion(heights: number[], version: number): string {
  const start = startOfVersion(heights, version);
  if (start !== undefined)
    return `V${version} starts at block ${start}: run \`aleo-devnet advance --to-version ${version}\``;
  const lifting = `this chain never reaches V${version}: ${START_AFRESH} --consensus-version ${version}`;
  return (version > heights.length ? newerEngineFor(version) : undefined) ?? lifting;
}

/** A number of blocks, a height, the start of a consensus version, or one block that is so many seconds later. */
export type AdvanceTarget = number | { toHeight: number } | { toVersion: number } | { seconds: number };
