// Builds dist/, and the manifest that lets oclif start without loading every command.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Plugin, settings } from '@oclif/core';
import { build } from 'esbuild';
import { importsInTurn } from './lib/imports-in-turn.js';
import { releaseOf } from './lib/release.js';

// Node takes longer to find the many small files of these than most commands take to run.
const BUNDLED = [
  '@noble/curves',
  '@noble/hashes',
  '@oclif/core',
  'debug',
  'execa',
  'fastest-levenshtein',
  'tinyglobby',
  'yaml',
  'zod',
];

const root = fileURLToPath(new URL('..', import.meta.url));
process.chdir(root);
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

function licensesOf(inputs) {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  return [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const file = readdirSync(folder).find((each) => /^licen[sc]e/i.test(each));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8') : ''}`;
  });
}

// An empty map of its own keeps a bundled package out of ours, which would otherwise be several times as large.
const EMPTY_MAP = `\n//# sourceMappingURL=data:application/json;base64,${btoa('{"version":3,"sources":[""],"mappings":"AAAA"}')}`;
const mapOnlyOurSource = {
  name: 'map-only-our-source',
  setup: ({ onLoad }) =>
    onLoad({ filter: /node_modules\/.*\.[cm]?js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8') + EMPTY_MAP,
      loader: 'default',
    })),
};

rmSync('dist', { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: [
    'index',
    'testing/vitest',
    'testing/costs',
    'testing/vite',
    'testing/playwright',
    'cli/main',
    'commands/**/*',
    'supervisor/main',
    'builder/main',
    'scenario/devnet-file',
  ].map((entry) => `src/${entry}.ts`),
  outdir: 'dist',
  outbase: 'src',
  // `packagePath` counts on being two folders below the package.
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: [
    ...Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
    'typescript',
    'vitest',
    'vite',
    '@playwright/test',
  ],
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
  sourcemap: true,
  sourcesContent: false,
  plugins: [importsInTurn, mapOnlyOurSource],
  metafile: true,
  logLevel: 'warning',
});
// The gateway serves this to web pages, as /wallet.js.
await build({
  entryPoints: ['src/wallet-page/main.ts'],
  outfile: 'dist/wallet-page.js',
  bundle: true,
  format: 'iife',
  target: 'es2022',
  logLevel: 'warning',
});
writeFileSync('dist/release.txt', `${releaseOf(root)}\n`);
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licensesOf(Object.keys(metafile.inputs)).join('\n\n'));

// Types are checked by `npm run lint`.
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--noCheck', '--emitDeclarationOnly'], { stdio: 'inherit' });

settings.enableAutoTranspile = false;
const plugin = new Plugin({
  root,
  type: 'core',
  ignoreManifest: true,
  errorOnManifestCreate: true,
  respectNoCacheDefault: true,
});
await plugin.load();
writeFileSync('oclif.manifest.json', JSON.stringify(plugin.manifest));
