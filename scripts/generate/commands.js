import { blocks, code, linkTo, page, splitDefault, table } from './markdown.js';

const nameOf = ({ id }) => id.replace(':', ' ');

function flagRow(flag) {
  const value = flag.type === 'option' ? ` ${flag.helpValue ?? flag.options.join('|')}` : '';
  const long = [flag.name, ...(flag.aliases ?? [])].map((name) => `--${flag.allowNo ? '[no-]' : ''}${name}`);
  const names = [...(flag.char ? [`-${flag.char}`] : []), ...long].join(', ');
  const { meaning, fallback = flag.default?.toString() } = splitDefault(flag.summary);
  return [
    code(names + value),
    meaning + (flag.multiple ? '. It may be repeated' : ''),
    flag.required ? 'required' : fallback,
  ];
}

function argumentRow({ name, description, options }) {
  const { meaning, fallback } = splitDefault(description);
  return [code(name.toUpperCase()), meaning + (options ? `: ${options.join(' or ')}` : ''), fallback];
}

function section(command) {
  const { summary, args, flags, strict, examples = [] } = command;
  const list = Object.values(args);
  const usage = list.map(({ name, required }, index) => {
    const word = name.toUpperCase() + (strict === false && index === list.length - 1 ? '…' : '');
    return required ? word : `[${word}]`;
  });
  const lines = new Set([
    ['aleo-devnet', nameOf(command), ...usage].join(' '),
    ...examples.map((line) => line.replace('<%= config.bin %>', 'aleo-devnet')),
  ]);
  const shown = Object.values(flags).filter((flag) => !flag.hidden && flag.name !== 'json');
  return blocks(
    `## ${nameOf(command)}`,
    `${summary}.`,
    ['```sh', ...lines, '```'].join('\n'),
    table(['Argument or flag', 'Meaning', 'Default'], [...list.map(argumentRow), ...shown.map(flagRow)]),
  );
}

export function commandsPage(manifest) {
  const commands = Object.values(manifest.commands).sort((one, other) => (one.id < other.id ? -1 : 1));
  return page(
    'Commands',
    'This page lists every command with its arguments and flags. Each command also takes `--help`, and `--json` for ' +
      '[output that a script can read](output.md). `aleo-devnet autocomplete` sets up completion for bash and zsh.',
    table(
      ['Command', 'Purpose'],
      commands.map((command) => [linkTo(nameOf(command)), command.summary]),
    ),
    commands.map(section),
  );
}
