import { BaseSequencer } from 'vitest/node';

/**
 * The files that wait longest for blocks, the longest first. The second must come before all others that start the
 * sample on validators: it makes their chain, and is the only cold start of validators in containers.
 */
const LONGEST = [
  'validators/membership',
  'docker/validators',
  'validators/main-job',
  'validators/rehearsal',
  'docs/validators',
];
/** These compute for minutes, the longest first, though their files are small. */
const SMALL_AND_LONG = ['docs/pages', 'package/install', 'package/workflow', 'package/runs'];

const named = (files, names) =>
  names.flatMap((name) => files.filter(({ moduleId }) => moduleId.endsWith(`/test/${name}.test.ts`)));

/** Gives each file a place between `from` and `to`, on a scale on which the run goes from 0 to 1. */
const spread = (files, from, to) => files.map((file, index) => [file, from + ((to - from) * index) / files.length]);

/**
 * Tests on validators mostly wait for blocks, and the others mostly compute. Spreading the first kind evenly among the
 * second keeps the cores busy. Vitest's own order, by size, would end on small files that take minutes.
 */
export class SpreadValidators extends BaseSequencer {
  async sort(files) {
    const sorted = await super.sort(files);
    const onValidators = sorted.filter(({ moduleId }) => moduleId.includes('/test/validators/'));
    const waiting = [...new Set([...named(sorted, LONGEST), ...onValidators])];
    const long = named(sorted, SMALL_AND_LONG);
    const computing = sorted.filter((file) => !waiting.includes(file) && !long.includes(file));
    // The last fifth has only short files, so that no core is idle at the end.
    const places = [...spread(waiting, 0, 0.8), ...spread(long, 0.1, 0.7), ...spread(computing, 0, 1)];
    return places.sort(([, one], [, other]) => one - other).map(([file]) => file);
  }
}
