import { join } from 'node:path';
import { isFile } from '../../support/files.js';
import { ownFilesIn } from './sources.js';

/** With a config of its own, the suite neither collects a team's tests nor takes the settings of its vite or vitest. */
export const TEST_COMMAND = 'npx vitest run --config vitest.devnet.config.mts';

const USUAL_SUITE = 'test/devnet.test.ts';
/** No default of jest, vitest, mocha or `node --test` collects this name. */
const SEPARATE_SUITE = 'devnet-tests/programs.devnet.ts';

/** Whether the folder has JavaScript of its own, whose tools must not notice our files. A suite stays where it is. */
export function needsSeparateSuite(folder: string): boolean {
  if (isFile(join(folder, SEPARATE_SUITE))) return true;
  if (isFile(join(folder, USUAL_SUITE))) return false;
  return ownFilesIn(folder, '**/*.{js,cjs,mjs,jsx,ts,cts,mts,tsx}').some(
    (file) => !/\.d\.ts$|^vitest\.devnet\.config\.mts$/.test(file),
  );
}

/** Adapts a template's path and text to a project that has JavaScript of its own. */
export function forSeparateSuite(file: string, text: string): [file: string, text: string] {
  if (file === USUAL_SUITE) return [SEPARATE_SUITE, text];
  // `"type": "module"` would turn the team's CommonJS files into modules.
  if (file === 'package.json') return [file, text.replace('  "type": "module",\n', '')];
  return [
    file.replace(/^test\//, 'devnet-tests/'),
    text.replace("'test/**/*.{test,spec}.?(c|m)[jt]s'", "'devnet-tests/**/*.{devnet,test,spec}.?(c|m)[jt]s'"),
  ];
}
