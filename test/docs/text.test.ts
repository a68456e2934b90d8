import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { readDevnetFile } from '../../src/scenario/devnet-file.js';
import { ROOT, sandbox } from '../support/sandbox.js';
import { commandsOf, isShell, missingLine, PAGES, samplesIn, samplesOf, standalone, textOf } from './manual.js';
import { install } from './reader.js';

const COMMANDS = Object.values(JSON.parse(readFileSync(join(ROOT, 'oclif.manifest.json'), 'utf8')).commands);
/** oclif's plugins bring these. */
const PLUGGED_IN = ['help', 'autocomplete'];
/** A block in another language, such as `bash`, would be passed over. */
const LANGUAGES = ['sh', 'console', 'js', 'ts', 'yaml', 'text', 'json', 'jsonc', 'html', 'tsx', 'aleo'];

const proseOf = (page) => textOf(page).replace(/^```[^]*?^```$/gm, '');

/** GitHub's anchors. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );

/** The commands and flags in a line of ours that do not exist. */
function unknownWordsIn(line) {
  const words = line.split(/ -- |[|;&)]/)[0].split(/\s+/);
  if (!/^[a-z]/.test(words[0]) || PLUGGED_IN.includes(words[0])) return [];
  const command = [words.slice(0, 2).join(':'), words[0]].flatMap((id) => COMMANDS.filter((each) => each.id === id))[0];
  if (!command) return [words[0]];
  const flags = Object.values(command.flags).flatMap(({ name, aliases = [], allowNo }) =>
    [name, ...aliases].flatMap((each) => [`--${each}`, ...(allowNo ? [`--no-${each}`] : [])]),
  );
  return words.filter((word) => word.startsWith('--') && ![...flags, '--help'].includes(word.split('=')[0]));
}

describe.for([...PAGES, 'CONTRIBUTING.md'])('%s', (page) => {
  test('has no broken link', () => {
    const broken = [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  test('names only commands and flags that exist', () => {
    const typed = samplesIn(textOf(page)).filter(isShell).flatMap(commandsOf);
    const lines = [
      ...typed.map(({ command }) => command.replaceAll('\\\n', ' ').replace(/(?<=^|\s)# .*/gm, '')),
      ...(proseOf(page).match(/`[^`\n]*`/g) ?? []),
    ];
    const ours = lines.flatMap((line) => [...line.matchAll(/(?<=(?:^|[\s`(])aleo-devnet )[^`\n]+/g)]);
    expect(ours.flatMap(([line]) => unknownWordsIn(line))).toEqual([]);
  });
});

test('the README leads to every page', () => {
  expect(PAGES.slice(1).filter((page) => !textOf('README.md').includes(`](${page})`))).toEqual([]);
});

test('every sample names its language, and says why if it is not run', () => {
  const isUnclear = ({ language, code, file, notRun }) =>
    !LANGUAGES.includes(language) ||
    notRun === '' ||
    (language === 'console' && !code.startsWith('$ ')) ||
    (language === 'yaml' && !file && notRun === undefined);
  expect(
    PAGES.filter((page) => /^[ \t]+```/m.test(textOf(page))),
    'An indented block is not seen',
  ).toEqual([]);
  expect(PAGES.flatMap(samplesOf).filter(isUnclear)).toEqual([]);
});

test('a sample of devnet.yaml that is not run is still valid', () => {
  const box = sandbox();
  const samples = PAGES.flatMap(samplesOf).filter(({ file, notRun }) => notRun && file === 'devnet.yaml');
  for (const { code, place } of samples) {
    box.write({ 'devnet.yaml': code });
    expect(() => readDevnetFile(box.path('devnet.yaml')), place).not.toThrow();
  }
});

test("every sample in TypeScript compiles against the sample's programs", async () => {
  const box = sandbox();
  install(box);
  await box.json('init');
  const samples = PAGES.flatMap(samplesOf).filter(({ language }) => language === 'ts');
  const files = Object.fromEntries(
    samples.map(({ place, code }) => [`${place.replace(/\W/g, '-')}.mts`, standalone(code)]),
  );
  const compilerOptions = { strict: true, noEmit: true, skipLibCheck: true, target: 'es2022', module: 'nodenext' };
  box.write({ ...files, 'tsconfig.json': { compilerOptions, files: [...Object.keys(files), 'aleo-programs.d.ts'] } });

  const { stdout, exitCode } = await execa('tsc', { cwd: box.dir, env: box.env, reject: false });
  expect(stdout).toBe('');
  expect(exitCode).toBe(0);
});

test('a stale line, a line out of order, and an unknown command or flag are noticed', () => {
  const output = 'ready at block 27 in 1.5 s\nEndpoint:  http://127.0.0.1:3040\nsent at1abc';
  expect(missingLine(['ready at block 27 in 2 s', 'Endpoint: http://127.0.0.1:3030', 'sent at1…'], output)).toBe(
    undefined,
  );
  expect(missingLine(['ready at block 28 in 2 s'], output)).toBe('ready at block 28 in 2 s');
  expect(missingLine(['ready at block 27'], output)).toBe('ready at block 27');
  expect(missingLine(['sent …', 'ready …'], output)).toBe('ready …');
  expect(['begin', 'node add --detach', 'run --cold -- ls --all'].flatMap(unknownWordsIn)).toEqual([
    'begin',
    '--detach',
  ]);
});
