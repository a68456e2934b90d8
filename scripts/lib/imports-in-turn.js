import { readFileSync } from 'node:fs';

const NAME = 'imports-in-turn';
const DYNAMIC_IMPORT = /(?<!typeof )\bimport\('[^']+'\)/g;
const QUEUE = `let last = Promise.resolve();
export function importInTurn(load) {
  const loaded = last.then(load);
  last = loaded.catch(() => undefined);
  return loaded;
}`;

/**
 * An esbuild plugin that makes our dynamic imports wait for each other. Jest and vitest's vm pools load modules with
 * `node:vm`, where two imports at once that share a chunk fail with "request for … is not in cache".
 * So a module that is imported this way must not itself await such an import at its top level.
 */
export const importsInTurn = {
  name: NAME,
  setup({ onLoad, onResolve }) {
    onResolve({ filter: new RegExp(`^${NAME}$`) }, ({ path }) => ({ path, namespace: NAME }));
    onLoad({ filter: /./, namespace: NAME }, () => ({ contents: QUEUE }));
    onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const source = readFileSync(path, 'utf8');
      const queued = source.replace(DYNAMIC_IMPORT, 'importInTurn(() => $&)');
      if (queued === source) return undefined;
      return { contents: `${queued}\nimport { importInTurn } from '${NAME}';`, loader: 'ts' };
    });
  },
};
