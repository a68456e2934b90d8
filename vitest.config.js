import { defineConfig } from 'vitest/config';
import { SpreadValidators } from './test/support/sequencer.js';

const MINUTES = 60_000;
const common = { setupFiles: ['test/support/environment.ts'], testTimeout: 8 * MINUTES, hookTimeout: 8 * MINUTES };
// These run inside scripts/with-swarm.sh, one file at a time, since they switch its hosts off.
const swarm = { test: { ...common, name: 'swarm', include: ['test/swarm/*.test.ts'], fileParallelism: false } };

export default defineConfig({
  test: {
    globalSetup: ['test/support/cache.ts'],
    // Nodes mostly wait for each other, so more files run at once than there are cores to spare.
    maxWorkers: 3,
    sequence: { sequencer: SpreadValidators },
    projects: [
      { test: { ...common, name: 'quick', include: ['test/{unit,devnode,faults}/**/*.test.ts'] } },
      { test: { ...common, name: 'full', include: ['test/{slow,validators,docker,package}/**/*.test.ts'] } },
      ...(process.env.TEST_SWARM ? [swarm] : []),
    ],
  },
});
