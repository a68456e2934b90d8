import { execFile } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { upwardFrom } from '../support/files.js';

const SOURCES = ':(glob)src/**/*.leo';

/** Gives undefined outside a repository, if git is missing, or if the command fails. */
async function git(cwd: string, ...args: string[]): Promise<string | undefined> {
  if (!upwardFrom(cwd).some((folder) => existsSync(join(folder, '.git')))) return undefined;
  // Inside a git hook, these name the hook's repository.
  const env = { ...process.env, GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };
  const noSideEffects = ['--no-optional-locks', '-c', 'core.fsmonitor=false', '-c', 'log.showSignature=false'];
  return new Promise((settle) => {
    execFile('git', [...noSideEffects, ...args], { cwd, env }, (error, stdout) =>
      settle(error ? undefined : stdout.trim()),
    );
  });
}

/** Compares the sources with the bytecode's last commit. Bytecode with uncommitted changes gives `unknown`. */
export async function sourcesSinceCommitOf(
  bytecode: string,
  packageFolders: string[],
): Promise<'same' | 'changed' | 'unknown'> {
  const cwd = dirname(bytecode);
  const commit = await git(cwd, 'log', '-1', '--format=%H', '--', `:(literal)${bytecode}`);
  const paths = [bytecode, ...packageFolders.map((folder) => join(folder, 'src'))].map((path) => `:(literal)${path}`);
  const changes = commit
    ? await git(cwd, 'diff', '--name-only', '--no-relative', '-z', commit, '--', ...paths)
    : undefined;
  const names = changes?.split('\0');
  if (!names || names.some((name) => name.endsWith('.aleo'))) return 'unknown';
  return names.some((name) => name.endsWith('.leo')) ? 'changed' : 'same';
}

/** A package that git does not track counts as having none. */
export async function hasUncommittedSources(packageFolder: string): Promise<boolean> {
  const [changes, tracked] = await Promise.all([
    git(packageFolder, 'status', '--porcelain', '--', SOURCES),
    git(packageFolder, 'ls-files', '--', SOURCES),
  ]);
  return Boolean(changes && tracked);
}

/** Whether a change of the package's sources was committed after the file came onto this disk. */
export async function hasCommitAfter(file: string, packageFolder: string): Promise<boolean> {
  const seconds = await git(packageFolder, 'log', '-1', '--format=%ct', '--', SOURCES);
  return Number(seconds) >= Math.floor(statSync(file).ctimeMs / 1000);
}
