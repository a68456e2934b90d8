// Writes the files that are made from the source. With --check, fails if one of them is stale.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { devnetFileJsonSchema } from '../dist/scenario/devnet-file.js';
import { commandsPage } from './generate/commands.js';
import { devnetYamlRegions } from './generate/devnet-yaml.js';
import { errorsPage } from './generate/errors.js';
import { libraryPages } from './generate/library.js';
import { withRegions } from './generate/markdown.js';
import { unlistedVariables } from './generate/variables.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const read = (path) => readFileSync(path, 'utf8');

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

const schema = devnetFileJsonSchema();
const library = libraryPages();
const files = {
  'templates/devnet.schema.json': `${JSON.stringify(schema, null, 2)}\n`,
  'docs/commands.md': commandsPage(JSON.parse(read('oclif.manifest.json'))),
  'docs/errors.md': errorsPage(),
  'docs/devnet-yaml.md': withRegions(read('docs/devnet-yaml.md'), devnetYamlRegions(schema)),
  'docs/api.md': library.api,
  'docs/api-types.md': library.types,
};

for (const [path, content] of Object.entries(files)) {
  if (!process.argv.includes('--check')) writeFileSync(path, content);
  else if (!existsSync(path) || read(path) !== content)
    fail(`${path} is stale: run \`npm run build && npm run generate\``);
}
for (const name of unlistedVariables(read('docs/settings.md'))) fail(`docs/settings.md lacks a row for ${name}`);
