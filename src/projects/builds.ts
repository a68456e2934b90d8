import { join } from 'node:path';
import type { Program } from '../aleo/bytecode/program.js';
import { DevnetError } from '../errors.js';
import { warn, type Control } from '../events.js';
import { isFile, isInside, shownPath } from '../support/files.js';
import {
  differingCopies,
  hasSources,
  haveSourceFoldersChanged,
  sourcesNewerByMs,
  readProgramFile,
  SAME_MOMENT_MS,
} from './build-output.js';
import { sourcesSinceCommitOf } from './git-history.js';
import { leoBuild, type LeoSource } from './leo-build.js';
import { buildError, firstErrorOf } from './leo-failure.js';
import { MANIFEST, type LeoPackage } from './manifest.js';
import { reasonToKeep } from './old-build.js';
import type { Packages } from './packages.js';

export interface BuildOptions {
  /** Leave this out to use builds as they are. */
  leo?: LeoSource;
  /** Files that are known to have changed since the last build. */
  edited?: string[];
}

/** Decides which bytecode stands for a package's sources, and has Leo build each package at most once. */
export class Builds {
  /** The files that Leo wrote for each package folder. A failed build has an empty list. */
  private readonly written = new Map<string, string[]>();

  constructor(
    private readonly packages: Packages,
    private readonly options: BuildOptions,
    /** The user's programs that a package takes from the network. */
    private readonly namedDependenciesOf: (owner: LeoPackage) => Promise<Program[]>,
    private readonly control: Control,
  ) {}

  /** The folders whose sources go into a package's bytecode. Leo inlines what a dependency exports, so those count. */
  sourceFoldersOf(owner: LeoPackage): string[] {
    const programs = hasSources(owner.folder) ? this.packages.localTreeOf(owner) : [owner];
    const all = programs.flatMap((each) => [each, ...this.packages.dependenciesOf(each).libraries]);
    return [...new Set(all.map(({ folder }) => folder))];
  }

  /** Gives the first of `files` that exists. It builds first if that is missing, stale or doubtful. */
  async bytecodeOf(owner: LeoPackage, files: string[]): Promise<string> {
    const existing = files.find(isFile);
    // An importer's build renews its dependencies in a workspace too.
    if (existing && [...this.written.values()].some((each) => each.includes(existing))) return existing;
    const stale = existing !== undefined && (await this.isStale(owner, existing));
    if (existing && !stale && !this.needsBuildToConfirm(owner, existing, files)) return existing;

    const file = (await this.rebuild(owner, files, stale)) ?? existing;
    if (!file) {
      const message = `${owner.id} has not been built: there is no bytecode for ${shownPath(owner.folder)}`;
      throw new DevnetError('BUILD_MISSING', message, [
        this.options.leo && !this.written.has(owner.folder)
          ? 'install Leo, and it is built for you; or run `leo build` elsewhere and copy `build/`'
          : 'run `leo build` there',
      ]);
    }
    if (stale && !this.written.has(owner.folder)) {
      const problem = `The sources of ${owner.id} are newer than ${shownPath(file)}, which is used as it is`;
      warn(this.control, `${problem}; run \`leo build\` to renew it`);
    }
    return file;
  }

  /** Gives the one of `files` that Leo wrote, or undefined if Leo is absent or the old build may stay. */
  async rebuild(owner: LeoPackage, files: string[], stale = false): Promise<string | undefined> {
    const { leo } = this.options;
    const isWritten = (file: string): boolean => this.written.get(owner.folder)?.includes(file) ?? false;
    if (!leo || this.written.has(owner.folder)) return files.find(isWritten);

    const result = await leoBuild(owner, this.packages, leo, () => this.namedDependenciesOf(owner), this.control);
    if (!result) return undefined;
    this.written.set(owner.folder, 'output' in result ? [] : result.written);
    const existing = files.find(isFile);
    if ('output' in result) {
      const folders = this.sourceFoldersOf(owner);
      const wasSaved = this.isKnownAsEdited(folders);
      const reason = existing && (await reasonToKeep({ owner, bytecode: existing, folders, stale, wasSaved }, result));
      if (!existing || !reason) throw result.cause ?? buildError(owner, result);
      const name = result.version ? `Leo ${result.version.join('.')}` : 'Leo';
      const problem = `${name} cannot build ${owner.id}, so ${shownPath(existing)} is used as it is`;
      warn(this.control, `${problem}. ${reason}. The build ended with: ${firstErrorOf(result)}`);
    } else if (existing && stale && !files.some(isWritten)) {
      const problem = `\`leo build\` did not renew ${shownPath(existing)}`;
      warn(this.control, `${problem}, which is older than its sources and used as it is`);
    }
    return files.find(isWritten);
  }

  /** Whether Leo has just built sources that may hold the user's edits, which no older copy may then replace. */
  async isBuiltFromEdits(owner: LeoPackage, olderCopy: string): Promise<boolean> {
    if (!this.written.get(owner.folder)?.length) return false;
    return (await sourcesSinceCommitOf(olderCopy, this.sourceFoldersOf(owner))) !== 'same';
  }

  private async isStale(owner: LeoPackage, bytecode: string): Promise<boolean> {
    const folders = this.sourceFoldersOf(owner);
    const newerByMs = sourcesNewerByMs(bytecode, folders);
    if (newerByMs > SAME_MOMENT_MS || (hasSources(owner.folder) && this.isKnownAsEdited(folders))) return true;
    // A checkout gives all files nearly the same time, so git's history decides.
    return newerByMs >= -SAME_MOMENT_MS && (await sourcesSinceCommitOf(bytecode, folders)) === 'changed';
  }

  /** Only a build can tell which of two copies is right, or what a deleted or renamed source has changed. */
  private needsBuildToConfirm(owner: LeoPackage, bytecode: string, files: string[]): boolean {
    if (!this.options.leo || !hasSources(owner.folder)) return false;
    if (differingCopies(readProgramFile(bytecode), files).length > 0) return true;
    return haveSourceFoldersChanged(bytecode, this.sourceFoldersOf(owner));
  }

  private isKnownAsEdited(folders: string[]): boolean {
    return (this.options.edited ?? []).some((file) =>
      folders.some((folder) => isInside(join(folder, 'src'), file) || file === join(folder, MANIFEST)),
    );
  }
}
