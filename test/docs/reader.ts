import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { transform } from 'esbuild';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { eventually, ROOT, sandbox } from '../support/sandbox.js';
import { terminal } from '../support/tmux.js';
import { commandsOf, isRun, isScript, missingLine, samplesOf, standalone, textOf } from './manual.js';

/** These begin in an empty folder, and the others in one that `init` has filled. */
const FROM_NOTHING = ['README.md', 'docs/getting-started.md'];

/** A path or a URL on another machine. */
const ELSEWHERE = /\b(?:https?|ssh|tcp):\/\/(?!127\.0\.0\.1|localhost|\$)/;

/** Puts this checkout and its packages where `npm install` would have. Node looks in parent folders. */
export function install(box) {
  const packages = join(box.root, 'node_modules');
  mkdirSync(join(packages, '.bin'), { recursive: true });
  for (const folder of ['', '.bin'])
    for (const name of readdirSync(join(ROOT, 'node_modules', folder)).filter((each) => !each.startsWith('.')))
      symlinkSync(join(ROOT, 'node_modules', folder, name), join(packages, folder, name));
  // Vitest would compile a linked package, as if it were the project's own source.
  for (const name of ['package.json', 'LICENSE', ...JSON.parse(textOf('package.json')).files])
    cpSync(join(ROOT, name), join(packages, 'aleo-devnet', name), { recursive: true });
  symlinkSync('../aleo-devnet/bin/run.js', join(packages, '.bin/aleo-devnet'));
  Object.assign(box.env, {
    PATH: `${join(packages, '.bin')}${delimiter}${process.env.PATH}`,
    NO_COLOR: '1',
    npm_config_offline: 'true',
    npm_config_update_notifier: 'false',
  });
}

/** Runs lines as if they were typed into one shell: each finds the variables and the folder that the last left. */
function shellIn(box) {
  const state = join(box.root, 'shell-state');
  box.write({ '../shell-state': '' });
  // A command in a terminal must keep that terminal's own variables, or it would show no dashboard under CI.
  const keep = `trap '{ export -n CI TERM LANG; export -p; printf "cd %q\\n" "$PWD"; } > ${state}' EXIT`;
  const scriptOf = (lines) => `exec 2>&1; source ${state}; ${keep}; set -ea -o pipefail\n${lines}`;
  const run = (lines) =>
    execa('bash', ['-c', scriptOf(lines)], { cwd: box.dir, env: box.env, stdin: 'ignore', reject: false });
  return { run, scriptOf };
}

/** For a command that goes on until Ctrl+C. */
async function watchInTerminal(box, script, shown) {
  box.write({ '../typed.sh': script });
  const { type, screen, keys, shows } = await terminal(box, { width: 100, height: 40 });
  await type('bash "$TEST_SANDBOX/typed.sh"');
  await eventually(async () => {
    const text = await screen('-J', '-S', '-');
    expect(missingLine(shown, text), `The screen lacks a line that the page shows:\n${text}\n`).toBeUndefined();
  }, 400);
  await keys('C-c');
  await shows(/ready>\s*$/);
}

async function runSample(box, shell, sample) {
  const { place, code, file, language } = sample;
  const folder = async () => (await shell.run('pwd')).stdout.replace(box.dir, '.');
  if (file) return box.write({ [join(await folder(), file)]: code });
  if (isScript(sample)) {
    const built = await transform(standalone(code), { loader: language, target: 'node20', format: 'esm' });
    box.write({ '../sample.mjs': built.code });
    const { exitCode, stdout } = await shell.run('node "$TEST_SANDBOX/sample.mjs"');
    return expect(exitCode, `${place}\n${stdout}\n`).toBe(0);
  }
  for (const { command, shown, exitCode } of commandsOf(sample)) {
    if (sample.inTerminal) {
      await watchInTerminal(box, shell.scriptOf(command), shown);
      continue;
    }
    const result = await shell.run(command);
    const report = `${place}\n$ ${command}\n${result.stdout}\n`;
    if (process.env.SHOW_SAMPLES) console.log(report);
    expect(result.exitCode, report).toBe(exitCode);
    expect(missingLine(shown, result.stdout), `${report}It lacks a line that the page shows`).toBeUndefined();
  }
}

/** Does what a reader of the page would: saves its files, and runs its commands and scripts in order. */
export async function follow(page) {
  const samples = samplesOf(page).filter(isRun);
  const typed = samples.flatMap((sample) => (sample.language === 'console' ? commandsOf(sample) : [sample]));
  for (const { command, code = command } of typed)
    expect(code, 'A sample may reach only loopback').not.toMatch(ELSEWHERE);

  const box = sandbox();
  // Vite cannot work in a folder with a `#` in its name.
  mkdirSync((box.dir = join(box.root, 'mön projet')));
  install(box);
  if (!FROM_NOTHING.includes(page)) await box.json('init');
  const shell = shellIn(box);
  // The page may have moved to another folder, where the sandbox would not look for networks.
  onTestFinished(async () => void (await shell.run('aleo-devnet stop')));
  for (const sample of samples) await runSample(box, shell, sample);
}
