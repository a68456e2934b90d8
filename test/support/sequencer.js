import { BaseSequencer } from 'vitest/node';

/** The files that wait longest for blocks, the longest first. */
const LONGEST = ['validators/membership', 'docker/validators', 'validators/main-job', 'validators/rehearsal'];

const rankOf = ({ moduleId }) => LONGEST.findIndex((name) => moduleId.endsWith(`/test/${name}.test.ts`));
const hasValidators = (file) => rankOf(file) >= 0 || file.moduleId.includes('/test/validators/');

/**
 * Tests on validators mostly wait for blocks, and the others mostly compute. Spreading the first kind evenly among the
 * second keeps the cores busy. Vitest's own order, by size, would end on small files that wait for minutes.
 */
export class SpreadValidators extends BaseSequencer {
  async sort(files) {
    const sorted = await super.sort(files);
    const longest = sorted.filter((file) => rankOf(file) >= 0).sort((one, other) => rankOf(one) - rankOf(other));
    const waiting = [...longest, ...sorted.filter((file) => hasValidators(file) && rankOf(file) < 0)];
    const computing = sorted.filter((file) => !hasValidators(file));
    // The last fifth has no validators, so that the run ends on short files.
    const places = new Map([
      ...waiting.map((file, index) => [file, (0.8 * index) / waiting.length]),
      ...computing.map((file, index) => [file, index / computing.length]),
    ]);
    return [...waiting, ...computing].sort((one, other) => places.get(one) - places.get(other));
  }
}
