// Writes the files that are made from the source. With --check, fails if one of them is stale.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { devnetFileJsonSchema } from '../dist/scenario/devnet-file.js';
import { ERROR_CODES } from '../dist/index.js';

const at = (path) => new URL(`../${path}`, import.meta.url);
const MADE = '<!-- Made by `npm run generate`. Change the source, not this page. -->';
const row = (...cells) => `| ${cells.map((cell) => String(cell).replaceAll('|', '\\|')).join(' | ')} |`;

function flagRow(flag) {
  const value = flag.type === 'option' ? ` ${flag.helpValue ?? flag.options.join('|')}` : '';
  const long = [flag.name, ...(flag.aliases ?? [])].map((name) => `--${flag.allowNo ? '[no-]' : ''}${name}`);
  const names = [...(flag.char ? [`-${flag.char}`] : []), ...long].join(', ');
  const notes = [
    flag.default === undefined ? '' : ` (default: ${flag.default})`,
    flag.multiple ? '. May be repeated' : '',
  ];
  return row(`\`${names}${value}\``, flag.summary + notes.join(''));
}

function commandSection({ id, summary, args, flags, strict, examples = [] }) {
  const list = Object.values(args);
  const usage = list.map(({ name, required }, index) => {
    const word = name.toUpperCase() + (strict === false && index === list.length - 1 ? '…' : '');
    return required ? word : `[${word}]`;
  });
  const rows = [
    ...list.map(({ name, description, options }) =>
      row(`\`${name.toUpperCase()}\``, description + (options ? `: ${options.join(' or ')}` : '')),
    ),
    ...Object.values(flags)
      .filter((flag) => !flag.hidden && flag.name !== 'json')
      .map(flagRow),
  ];
  const name = id.replace(':', ' ');
  const lines = [
    ['aleo-devnet', name, ...usage].join(' '),
    ...examples.map((line) => line.replace('<%= config.bin %>', 'aleo-devnet')),
  ];
  const table = rows.length > 0 ? ['', row('', ''), '|---|---|', ...rows] : [];
  return [`## ${name}`, '', `${summary}.`, '', '```sh', ...new Set(lines), '```', ...table].join('\n');
}

const commands = Object.values(JSON.parse(readFileSync(at('oclif.manifest.json'), 'utf8')).commands);
const files = {
  'templates/devnet.schema.json': [JSON.stringify(devnetFileJsonSchema(), null, 2)],
  'docs/commands.md': [
    '# Commands',
    MADE,
    'Every command takes `--json` (see [Output](output.md)) and `--help`. `aleo-devnet autocomplete` sets up completion for bash and zsh.',
    ...commands.sort((one, other) => (one.id < other.id ? -1 : 1)).map(commandSection),
  ],
  'docs/errors.md': [
    '# Error codes',
    MADE,
    'A failure has one of these codes: as `error.code` under `--json`, and as `code` on a `DevnetError`.',
    [
      row('Code', 'Exit code', 'Meaning'),
      '|---|---|---|',
      ...Object.entries(ERROR_CODES).map(([code, { exit, meaning }]) => row(`\`${code}\``, exit, meaning)),
    ].join('\n'),
  ],
};

for (const [path, parts] of Object.entries(files)) {
  const content = `${parts.join('\n\n')}\n`;
  if (!process.argv.includes('--check')) {
    writeFileSync(at(path), content);
  } else if (!existsSync(at(path)) || readFileSync(at(path), 'utf8') !== content) {
    console.error(`${path} is stale: run \`npm run build && npm run generate\``);
    process.exitCode = 1;
  }
}
