import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { noImportCircles } from './scripts/lib/no-import-circles.js';

// Top to bottom. A layer may import the ones below it, and not its neighbours in the same row.
const LAYERS = [
  ['commands/', 'testing/'],
  ['cli/'],
  ['ui/'],
  ['index'],
  ['devnet', 'tools'],
  ['public-types'],
  ['error-details'],
  ['run/'],
  ['watch/'],
  ['networks'],
  ['scenario/'],
  ['operations/'],
  ['setup/'],
  ['start/'],
  ['snapshots/', 'monitor/'],
  ['connection/'],
  ['supervisor/'],
  ['wallet-page/'],
  ['gateway/'],
  ['health/'],
  ['storage/'],
  ['engines/', 'runtimes/'],
  ['stake/', 'load/', 'costs/'],
  ['deploy/'],
  ['fork/'],
  ['calls/'],
  ['transactions/'],
  ['builder/'],
  ['chain/'],
  ['projects/'],
  ['aleo/'],
  ['config/'],
  ['support/'],
  ['errors', 'events'],
  ['diagnostics/'],
];
const FRONT = ['commands/', 'testing/', 'cli/', 'ui/'];
// The front may read the declarations of options, to make its flags. It calls everything through `index.ts`.
const OPEN_TO_THE_FRONT = [
  'index',
  'operations/',
  'scenario/',
  'start/',
  'run/',
  'costs/',
  'aleo/',
  'config/',
  'support/',
];
const BEHIND_THE_LIBRARY = LAYERS.flat().filter(
  (layer) => ![...FRONT, ...OPEN_TO_THE_FRONT, 'errors', 'events', 'diagnostics/'].includes(layer),
);

const KINDS = ['engines', 'runtimes']
  .flatMap((layer) => readdirSync(new URL(`src/${layer}`, import.meta.url)))
  .filter((name) => !name.includes('.'))
  .join('|');
const ASKING_WHICH = [
  `:matches(BinaryExpression, SwitchCase) > Literal[value=/^(${KINDS})$/]`,
  `Literal[value=/\\u002F(engines|runtimes)\\u002F(${KINDS})\\u002F/]`,
].map((selector) => ({ selector, message: 'Ask an engine or a runtime what it can do, and not which one it is.' }));

function layerRules(layer, row) {
  const barred = LAYERS.slice(0, row + 1)
    .flat()
    .filter((other) => other !== layer)
    .concat(FRONT.includes(layer) ? BEHIND_THE_LIBRARY : []);
  const isFolder = layer.endsWith('/');
  const targets = barred.map((other) => (other.endsWith('/') ? other : `${other}\\.js$`)).join('|');
  // esquery ends a regular expression at a literal slash.
  const pattern = `^(\\.${isFolder ? '\\.' : ''}/)+(${targets})`.replaceAll('/', '\\u002F');
  const crossing = {
    selector: `:matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)[source.value=/${pattern}/]`,
    message: `This import crosses the layers of docs/architecture.md.`,
  };
  const askingWhich = ['engines/', 'runtimes/'].includes(layer) ? [] : ASKING_WHICH;
  return {
    files: [isFolder ? `src/${layer}**` : `src/${layer}.ts`],
    rules: { 'no-restricted-syntax': ['error', ...(barred.length > 0 ? [crossing] : []), ...askingWhich] },
  };
}

export default typescript.config(
  { ignores: ['dist/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.ts'], extends: [typescript.configs.strict] },
  {
    files: ['src/**'],
    plugins: { local: { rules: { 'no-import-circles': noImportCircles } } },
    rules: {
      'local/no-import-circles': 'error',
      'no-console': 'error',
      // It mistakes `Devnet.apply` for the method that every function has.
      'prefer-spread': 'off',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  // This code runs in a web page, whose console is where its warnings belong.
  { files: ['src/wallet-page/**'], rules: { 'no-console': ['error', { allow: ['warn'] }] } },
  { files: ['test/fixtures/wallet/**'], languageOptions: { globals: globals.browser } },
  ...LAYERS.flatMap((layers, row) => layers.map((layer) => layerRules(layer, row))),
);
