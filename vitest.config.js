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

/** The quick tests that no other system can pass, and why. */
const LINUX_ONLY = {
  'test/unit/watching.test.ts': 'it counts the watches of inotify, and expects its events',
  'test/unit/spelling.test.ts': 'it needs a disk on which the case of a name counts',
  'test/faults/install.test.ts':
    'it starts from empty caches, offline, with the devnode that npm installs only on Linux',
  'test/faults/platforms.test.ts': 'it plays other platforms with the devnode of Linux, and reads /proc',
};
const leftOut = process.platform === 'linux' ? [] : Object.keys(LINUX_ONLY);
for (const file of leftOut) console.warn(`${file} is left out, since ${LINUX_ONLY[file]}`);

export default defineConfig({
  test: {
    globalSetup: ['test/support/cache.ts'],
    // Nodes mostly wait for each other, so more files run at once than there are cores to spare.
    maxWorkers: 3,
    sequence: { sequencer: SpreadValidators },
    projects: process.env.TEST_NEWER
      ? newer
      : [
          {
            test: { ...common, name: 'quick', include: ['test/{unit,devnode,faults}/**/*.test.ts'], exclude: leftOut },
          },
          { test: { ...common, name: 'full', include: ['test/{slow,validators,docker,package,docs}/**/*.test.ts'] } },
          ...(process.env.TEST_SWARM ? [swarm] : []),
        ],
  },
});
