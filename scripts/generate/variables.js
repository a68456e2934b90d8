import { readFileSync } from 'node:fs';
import { globSync } from 'tinyglobby';

/** These only carry a value from one process of ours to another. */
const INTERNAL = ['ALEO_DEVNET_CLI', 'ALEO_DEVNET_NODE', 'ALEO_DEVNET_COST_LOG'];

/** Gives the variables that the source names and the page has no row for. */
export function unlistedVariables(page) {
  const names = globSync(['src/**/*.ts', 'bin/*.js']).flatMap(
    (file) => readFileSync(file, 'utf8').match(/\bALEO_DEVNET_[A-Z][A-Z_\d]*/g) ?? [],
  );
  return [...new Set(names)].filter((name) => !INTERNAL.includes(name) && !page.includes(`| \`${name}\` |`));
}
