import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { SpreadValidators } from './test/support/sequencer.js';

const MINUTES = 60_000;
const common = { setupFiles: ['test/support/environment.ts'], testTimeout: 8 * MINUTES, hookTimeout: 8 * MINUTES };
// These run inside scripts/with-swarm.sh, one file at a time, since they switch its hosts off.
const swarm = { test: { ...common, name: 'swarm', include: ['test/swarm/*.test.ts'], fileParallelism: false } };
// These need binaries that CI has no time to build, so only `npm run test:newer` asks for them.
const onLeo = ['test/newer/leo.test.ts', 'test/slow/{differential,first-deployments}.test.ts'];
const hasLeo = (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, 'leo')));
const newer = [
  ...(hasLeo ? [{ test: { ...common, name: 'leo', include: onLeo, env: { TEST_ENGINE: 'leo' } } }] : []),
  { test: { ...common, name: 'snarkos', include: ['test/newer/snarkos.test.ts'] } },
];
if (process.env.TEST_NEWER && !hasLeo) console.warn('The tests on Leo are skipped, since there is none on the PATH');

export default defineConfig({
  test: {
    globalSetup: ['test/support/cache.ts'],
    // Nodes mostly wait for each other, so more files run at once than there are cores to spare.
    maxWorkers: 3,
    sequence: { sequencer: SpreadValidators },
    projects: process.env.TEST_NEWER
      ? newer
      : [
          { test: { ...common, name: 'quick', include: ['test/{unit,devnode,faults}/**/*.test.ts'] } },
          { test: { ...common, name: 'full', include: ['test/{slow,validators,docker,package}/**/*.test.ts'] } },
          ...(process.env.TEST_SWARM ? [swarm] : []),
        ],
  },
});
