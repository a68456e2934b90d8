import { dirname, join } from 'node:path';
import { DevnetError } from '../../errors.js';
import type { Control } from '../../events.js';
import { isFile, isInside, shownPath } from '../../support/files.js';
import { CREDITS, isSameProgram, type Program } from '../bytecode/program.js';
import { assertWithinProgramLimit, inImportOrder } from '../graph.js';
import {
  differenceWarning,
  differingCopies,
  filesNear,
  hasSources,
  importFiles,
  isStale,
  ownFiles,
  readProgramFile,
} from './build-output.js';
import { leoBuild, type LeoSource } from './leo-build.js';
import { lockFileOf, readPins, type Pin } from './lock-file.js';
import { MANIFEST, projectError, type LeoPackage } from './manifest.js';
import { Packages } from './packages.js';
import { rootsAt, type Root } from './roots.js';

/** A program that is not the user's own, and has to come from a chain or a copy of one. */
export interface NetworkNeed {
  id: string;
  neededBy: string;
  edition?: number;
  /** Build folders that may hold a copy. */
  buildFolders: string[];
}

export interface LocalPrograms {
  /** Imports first. */
  programs: Program[];
  needs: NetworkNeed[];
  /** From the lock files of the packages that were named. */
  pins: Pin[];
  /** Where their sources are. */
  folders: string[];
}

export interface LoadOptions {
  /** Include the `dev_dependencies` of the packages that were named. */
  dev?: boolean;
  /** Leave this out to use builds as they are. */
  leo?: LeoSource;
  /** Files that are known to have changed since the last build. */
  edited?: string[];
}

class Loader {
  private roots: Root[] = [];
  private readonly programs = new Map<string, Program>();
  private readonly needs = new Map<string, NetworkNeed>();
  private readonly visited = new Set<string>();
  private readonly folders = new Set<string>();
  private readonly lockFiles = new Set<string>();
  /** By program id, the files that should hold the same program. */
  private readonly copies = new Map<string, string[]>();
  private readonly packages = new Packages((message) => this.warn(message));

  constructor(
    private readonly options: LoadOptions,
    private readonly control: Control,
  ) {}

  result(): LocalPrograms {
    const needs = [...this.needs.values()].filter((need) => need.id !== CREDITS && !this.programs.has(need.id));
    for (const program of this.programs.values()) {
      for (const copy of differingCopies(program, this.copies.get(program.id) ?? []))
        this.warn(differenceWarning(copy, program));
    }
    const pins = needs.length > 0 ? [...this.lockFiles].flatMap(readPins) : [];
    return { programs: inImportOrder([...this.programs.values()]), needs, pins, folders: [...this.folders] };
  }

  async addPaths(paths: string[]): Promise<void> {
    this.roots = paths.flatMap((path) => rootsAt(path, this.packages));
    for (const root of this.roots) await this.addRoot(root);
  }

  private async addRoot(root: Root): Promise<void> {
    if (typeof root === 'string') return this.addFile(root, []);
    this.lockFiles.add(lockFileOf(root.folder));
    await this.addPackage(root, [], this.options.dev);
  }

  /** `outerFolders` are those of the packages that import this one, whose builds hold it too. */
  private async addPackage(owner: LeoPackage, outerFolders: string[], dev = false): Promise<void> {
    const visit = `${owner.folder}:${dev}`;
    if (this.visited.has(visit)) return;
    this.visited.add(visit);

    const workspaceRoot = this.packages.workspaceOf(owner)?.root;
    const ownFolders = workspaceRoot ? [workspaceRoot, owner.folder] : [owner.folder];
    const buildFolders = [
      ...new Set([...ownFolders, ...outerFolders.slice(-1), ...(workspaceRoot ? [] : outerFolders.slice(0, 1))]),
    ];
    const { programs: dependencies } = this.packages.dependenciesOf(owner, dev);
    const files = [
      ...ownFiles(owner.folder, owner.id, workspaceRoot),
      ...buildFolders.flatMap((folder) => importFiles(folder, owner.id)),
    ];
    let program = this.keep(await this.bytecodeOf(owner, files), owner.id);
    this.expectIn(owner.id, files);

    const ownCopies = (id: string): string[] => ownFolders.flatMap((folder) => importFiles(folder, id));
    for (const source of dependencies) {
      this.expectIn(source.id, ownCopies(source.id));
      if (source.kind === 'package') await this.addPackage(source.package, buildFolders);
      else if (source.kind === 'file') this.addFile(source.file, buildFolders, source.id);
      else if (source.kind === 'git') this.addGitDependency(source.id, program, buildFolders);
      else this.need({ id: source.id, neededBy: program.id, edition: source.edition, buildFolders });
    }
    const isOutdated = ({ id }: { id: string }): boolean => {
      const used = this.programs.get(id);
      return used !== undefined && differingCopies(used, ownCopies(id)).length > 0;
    };
    if (hasSources(owner.folder) && dependencies.some(isOutdated) && (await this.build(owner))) {
      this.programs.delete(owner.id);
      program = this.keep(await this.bytecodeOf(owner, files), owner.id);
    }
    const declared = new Set(dependencies.map((source) => source.id));
    for (const id of program.imports.filter((each) => !declared.has(each) && !this.programs.has(each))) {
      this.addImport(id, program, [join(owner.folder, 'imports', id)], buildFolders);
    }
  }

  /** The first of `files` that exists. File times only tell whether Leo should build, and never choose a copy. */
  private async bytecodeOf(owner: LeoPackage, files: string[]): Promise<string> {
    const find = (): string | undefined => files.find(isFile);
    const sources = [owner, ...this.packages.dependenciesOf(owner).libraries].map((each) => each.folder);
    const existing = find();
    for (const folder of sources) this.folders.add(folder);
    const isEdited = (folder: string): boolean =>
      (this.options.edited ?? []).some(
        (file) => isInside(join(folder, 'src'), file) || file === join(folder, MANIFEST),
      );
    const stale =
      existing !== undefined && (isStale(existing, sources) || (hasSources(owner.folder) && sources.some(isEdited)));
    // Where copies disagree, the sources know best.
    const isDisputed = (file: string): boolean =>
      hasSources(owner.folder) && differingCopies(readProgramFile(file), files).length > 0;
    if (existing && !stale && !isDisputed(existing)) return existing;

    const rebuilt = await this.build(owner);
    const file = find();
    if (!file) {
      throw new DevnetError(
        'BUILD_MISSING',
        `${owner.id} has not been built: there is no bytecode for ${shownPath(owner.folder)}`,
        [
          this.options.leo && !rebuilt
            ? 'install Leo, and it is built for you; or run `leo build` elsewhere and copy `build/`'
            : 'run `leo build` there',
        ],
      );
    }
    if (!rebuilt && stale)
      this.warn(
        `The sources of ${owner.id} are newer than ${shownPath(file)}, which is used as it is; run \`leo build\` to renew it`,
      );
    return file;
  }

  /** False if there is no Leo to do it. */
  private async build(owner: LeoPackage): Promise<boolean> {
    const { leo } = this.options;
    return leo !== undefined && leoBuild(owner, leo, () => this.namedDependenciesOf(owner), this.control);
  }

  /**
   * What a manifest takes from the network may be among the user's own programs, which are the ones to be deployed.
   * Gives those, built, and all that they import.
   */
  private async namedDependenciesOf(owner: LeoPackage): Promise<Program[]> {
    const ids = this.packages.networkIdsOf(owner);
    const found: Program[] = [];
    const idOf = (root: Root): string => (typeof root === 'string' ? readProgramFile(root) : root).id;
    for (const id of ids) {
      const root = id === CREDITS ? undefined : this.roots.find((each) => idOf(each) === id);
      if (root) await this.addRoot(root);
      const program = id === owner.id ? undefined : this.programs.get(id);
      if (program) found.push(program);
      for (const next of program?.imports ?? []) ids.add(next);
    }
    return found;
  }

  private addFile(file: string, buildFolders: string[], expectedId?: string): void {
    if (this.visited.has(file)) return;
    this.visited.add(file);
    this.folders.add(dirname(file));
    const program = this.keep(file, expectedId);
    for (const id of program.imports) this.addImport(id, program, filesNear(file, id), buildFolders);
  }

  private addImport(id: string, importer: Program, nearby: string[], buildFolders: string[]): void {
    const file = id === CREDITS ? undefined : nearby.find(isFile);
    if (file) this.addFile(file, buildFolders, id);
    else this.need({ id, neededBy: importer.id, buildFolders });
  }

  /** Leo checks a git dependency out and compiles it into the importer's build. A library leaves nothing there. */
  private addGitDependency(id: string, importer: Program, buildFolders: string[]): void {
    const file = buildFolders.flatMap((folder) => importFiles(folder, id)).find(isFile);
    if (file) {
      for (const each of this.keep(file, id).imports) this.need({ id: each, neededBy: id, buildFolders });
    } else if (importer.imports.includes(id)) {
      throw new DevnetError('BUILD_MISSING', `The git dependency ${id} is not in the build of ${importer.id}`, [
        'run `leo build`, which fetches it',
      ]);
    }
  }

  private need(need: NetworkNeed): void {
    const known = this.needs.get(need.id);
    if (known?.edition !== undefined && need.edition !== undefined && known.edition !== need.edition) {
      const message = `${known.neededBy} pins ${need.id} to edition ${known.edition}, and ${need.neededBy} to edition ${need.edition}`;
      throw new DevnetError('INVALID_PROJECT', message, ['pin one edition in both']);
    }
    const buildFolders = [...new Set([...(known?.buildFolders ?? []), ...need.buildFolders])];
    this.needs.set(need.id, { ...(known?.edition === undefined ? need : known), buildFolders });
  }

  private expectIn(id: string, files: string[]): void {
    this.copies.set(id, [...(this.copies.get(id) ?? []), ...files]);
  }

  private keep(file: string, expectedId?: string): Program {
    const program = readProgramFile(file);
    if (expectedId && program.id !== expectedId)
      throw projectError(
        file,
        `it holds ${program.id}, not ${expectedId}`,
        'run `leo build` again, or correct the name',
      );
    if (program.id === CREDITS) return program;
    const twin = this.programs.get(program.id);
    if (twin && !isSameProgram(twin, program)) {
      throw projectError(
        file,
        `${twin.origin} is ${program.id} too, and differs`,
        'name only one of them, or build both again',
      );
    }
    if (!twin) this.programs.set(program.id, program);
    assertWithinProgramLimit(this.programs.size);
    return program;
  }

  private warn(message: string): void {
    this.control.emit({ type: 'warning', message });
  }
}

/** Reads projects, workspaces and bare files, with everything local that they import. */
export async function loadPrograms(paths: string[], options: LoadOptions, control: Control): Promise<LocalPrograms> {
  const loader = new Loader(options, control);
  await loader.addPaths(paths);
  const result = loader.result();
  if (result.programs.length === 0) {
    throw new DevnetError('INVALID_PROJECT', `There is no program in ${paths.map(shownPath).join(', ')}`, [
      'name a program: a library has no bytecode of its own',
    ]);
  }
  return result;
}
