import { realpathSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, utimes, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { hasCode } from '../errors.js';
import { filesBelow, isFile, namesIn, remove, writeAtomically } from '../support/files.js';
import { isAlive, recordOf } from '../support/processes.js';
import { readUserText } from '../support/user-text.js';
import { SAME_MOMENT_MS, sourceFilesOf } from './build-output.js';
import { LOCK_FILE, lockFileOf, readLock } from './lock-file.js';
import { MANIFEST, type LeoPackage } from './manifest.js';
import type { Packages } from './packages.js';
import { WORKSPACE, type Workspace } from './workspace.js';

const PREFIX = 'aleo-devnet-leo-';
/** Leo 4.1 and later delete these from the build of an earlier Leo. */
const OLD_LAYOUT = ['imports', 'interfaces', 'abi.json', MANIFEST, 'main.aleo'];

/** A process that was killed could not remove its own copy. */
async function removeAbandonedCopies(): Promise<void> {
  for (const name of namesIn(tmpdir()).filter((each) => each.startsWith(PREFIX))) {
    const pid = Number(/^(\d+)-/.exec(name.slice(PREFIX.length))?.[1]);
    if (pid && !isAlive(recordOf(pid))) await remove(join(tmpdir(), name)).catch(() => undefined);
  }
}

/**
 * What Leo reads to build a package, copied to a temporary folder. Leo deletes an older build before it compiles, writes
 * bytecode before it validates it, and rewrites the lock file, so it never works in the user's own folders.
 */
export class ScratchCopy implements AsyncDisposable {
  /** Leo's home folder. */
  readonly home: string;
  /** The user's packages and workspace roots that have been copied. */
  private readonly folders = new Set<string>();
  private readonly workspaces = new Set<Workspace>();
  private readonly takenAt = Date.now();

  private constructor(
    private readonly root: string,
    private readonly packages: Packages,
  ) {
    this.home = join(root, 'home');
  }

  static async create(packages: Packages): Promise<ScratchCopy> {
    await removeAbandonedCopies();
    const copy = new ScratchCopy(realpathSync(await mkdtemp(join(tmpdir(), `${PREFIX}${process.pid}-`))), packages);
    await mkdir(copy.home);
    return copy;
  }

  /** Where a path of the user's is in the copy. */
  pathOf(path: string): string {
    return join(this.root, 'copy', path);
  }

  /** Puts the user's paths back into what Leo printed. */
  withUsersPaths(output: string): string {
    return output.replaceAll(join(this.root, 'copy'), '');
  }

  /** Copies a package with its dependencies, its workspace and its lock file. `env` stands in for each `.env`. */
  async add(owner: LeoPackage, env: Record<string, string>): Promise<void> {
    await this.addPackage(owner.folder);
    // Leo 4.4 refuses the lock file of Leo 2, which any Leo can do without.
    const lock = readLock(lockFileOf(owner.folder));
    for (const folder of [owner.folder, dirname(lockFileOf(owner.folder))])
      if (lock) await this.write(join(folder, LOCK_FILE), lock);
    // Leo 2 needs this file, and later ones would look for one in the folders above.
    const pairs = Object.entries(env).map(([name, value]) => `${name}=${value}\n`);
    for (const folder of this.folders) await this.write(join(folder, '.env'), pairs.join(''));
  }

  /** Writes what Leo built into the user's `build/` folders, and gives those files. */
  async keepBuild(): Promise<string[]> {
    // The files are backdated, so that any save since the copy was taken makes the build stale.
    const time = new Date(this.takenAt - SAME_MOMENT_MS);
    const written: string[] = [];
    for (const build of [...this.folders].map((folder) => join(folder, 'build'))) {
      const names = filesBelow(this.pathOf(build));
      for (const file of names.map((name) => join(build, name))) {
        await writeAtomically(file, await readFile(this.pathOf(file)));
        await utimes(file, time, time);
        written.push(file);
      }
      if (names.length === 0 || names.includes('main.aleo') || !isFile(join(build, 'main.aleo'))) continue;
      const rewritten = new Set(names.map((name) => name.split('/')[0]));
      for (const name of OLD_LAYOUT.filter((each) => !rewritten.has(each))) await remove(join(build, name));
    }
    return written;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await remove(this.root);
  }

  private async addPackage(folder: string): Promise<void> {
    if (isFile(this.pathOf(join(folder, MANIFEST)))) return;
    this.folders.add(folder);
    const imports = filesBelow(join(folder, 'imports')).map((name) => join(folder, 'imports', name));
    for (const file of [...sourceFilesOf(folder), ...imports]) await this.write(file, await readFile(file));

    // A dependency's path may be absolute, or lead through a link, and must still end in the copy.
    const targets: string[] = [];
    const redirect = (key: string, value: unknown): unknown => {
      if (key !== 'path' || typeof value !== 'string') return value;
      const target = resolve(folder, value.replaceAll('\\', '/'));
      if (!isFile(target) && !isFile(join(target, MANIFEST))) return value;
      targets.push(realpathSync(target));
      return relative(folder, realpathSync(target)) || '.';
    };
    const manifest: unknown = JSON.parse(readUserText(join(folder, MANIFEST)), redirect);
    await this.write(join(folder, MANIFEST), JSON.stringify(manifest, null, 2));
    for (const target of targets) {
      if (isFile(target)) await this.write(target, await readFile(target));
      else if (this.isReadable(target)) await this.addPackage(target);
    }
    const workspace = this.packages.workspaceOf(this.packages.at(folder));
    if (workspace) await this.addWorkspace(workspace);
  }

  /** A broken package that only tests depend on does not stop a build. */
  private isReadable(folder: string): boolean {
    try {
      return Boolean(this.packages.at(folder));
    } catch (error) {
      if (hasCode(error, 'INVALID_PROJECT')) return false;
      throw error;
    }
  }

  private async addWorkspace(workspace: Workspace): Promise<void> {
    if (this.workspaces.has(workspace)) return;
    this.workspaces.add(workspace);
    this.folders.add(workspace.root);
    const members = workspace.members.map(({ folder }) => relative(workspace.root, folder) || '.');
    await this.write(join(workspace.root, WORKSPACE), JSON.stringify({ members }));
    for (const { folder } of workspace.members) await this.addPackage(folder);
  }

  private async write(path: string, content: string | Buffer): Promise<void> {
    await mkdir(dirname(this.pathOf(path)), { recursive: true });
    await writeFile(this.pathOf(path), content);
  }
}
