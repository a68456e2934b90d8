import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/sandbox.js';

export const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((page) =>
  page.endsWith('.md'),
);

/** Their samples are for working on this repository, or are usage lines that the commands themselves give. */
const NOT_FOR_RUNNING = ['architecture', 'testing', 'performance', 'commands'].map((name) => `docs/${name}.md`);

const SCRIPTS = ['js', 'ts'];
const SHELLS = ['sh', 'console'];
const MARK = /^<!-- (before|not run|in a terminal)(?:: ([^]*?))? -->$/;
const PARTS = /^<!-- [^]*? -->$|^```(\w*)\n([^]*?)^```$/gm;

export const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');

/** A page's code blocks and hidden commands, in order. docs/testing.md explains the marks. */
export function samplesIn(text, page = '') {
  const samples = [];
  let marks = {};
  for (const { 0: whole, 1: language, 2: code, index } of text.matchAll(PARTS)) {
    const place = `${page}:${text.slice(0, index).split('\n').length}`;
    const [, mark, words] = MARK.exec(whole) ?? [];
    if (mark === 'before') samples.push({ place, language: 'sh', code: words });
    else if (mark === 'not run') marks = { notRun: words ?? '' };
    else if (mark) marks = { inTerminal: true };
    else if (code !== undefined) {
      const file = SHELLS.includes(language) ? undefined : /^(?:\/\/|#) ([\w./-]+\.\w+)\n/.exec(code)?.[1];
      samples.push({ place, language, code, file, ...marks });
      marks = {};
    }
  }
  return samples;
}

export const samplesOf = (page) => (NOT_FOR_RUNNING.includes(page) ? [] : samplesIn(textOf(page), page));

export const isScript = ({ language }) => SCRIPTS.includes(language);
export const isShell = ({ language }) => SHELLS.includes(language);
export const isRun = (sample) => sample.notRun === undefined && (isShell(sample) || isScript(sample) || !!sample.file);

/** A `console` block as its commands, each with the lines that it prints and its exit code. An `sh` block is one. */
export function commandsOf({ language, code }) {
  if (language === 'sh') return [{ command: code, shown: [], exitCode: 0 }];
  return code
    .split(/^\$ /m)
    .slice(1)
    .map((part) => {
      const [command, ...shown] = part.split(/(?<!\\)\n/);
      return { command, shown, exitCode: Number(/# exits with (\d+)/.exec(command)?.[1] ?? 0) };
    });
}

/** A script that uses `net`, and does not say where that comes from, means the page's network. */
export function standalone(code) {
  const needsNetwork = /\bnet\b/.test(code) && !/(?:const|let|using) net\b|devnetTest/.test(code);
  const attach = "const net = await (await import('aleo-devnet')).Devnet.attach(); ";
  return `${needsNetwork ? attach : ''}${code}export {};\n`;
}

/** Times, ports and the width of columns differ from run to run. */
const comparable = (line) =>
  line
    .replace(/\b\d+(\.\d+)? ?m?s\b/g, 'TIME')
    .replace(/(?<=(127\.0\.0\.1|localhost):)\d+/g, 'PORT')
    .replace(/\s+/g, ' ')
    .trim();

/** The first shown line that the output lacks. They must come in order, and `…` stands for any text. */
export function missingLine(shown, output) {
  const lines = output.split('\n').map(comparable);
  let next = 0;
  return shown.find((line) => {
    if (['', '…'].includes(line.trim())) return false;
    const parts = comparable(line).split(/ ?… ?/);
    const pattern = new RegExp(`^${parts.map((part) => part.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')).join('.*')}$`);
    next = lines.findIndex((each, index) => index >= next && pattern.test(each)) + 1;
    return next === 0;
  });
}

export const PAGES_TO_RUN = PAGES.filter((page) => samplesOf(page).some(isRun));

export const needsValidators = (page) =>
  samplesOf(page).some((sample) => isRun(sample) && /validators:? \d|--runtime docker/.test(sample.code));
