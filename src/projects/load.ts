import { dirname, join } from 'node:path';
import { CREDITS, isSameProgram, type Program } from '../aleo/bytecode/program.js';
import { assertWithinProgramLimit, inImportOrder } from '../aleo/graph.js';
import { DevnetError } from '../errors.js';
import { warn, type Control } from '../events.js';
import { isFile, shownPath } from '../support/files.js';
import { differingCopies, filesNear, hasSources, importFiles, ownFiles, readProgramFile } from './build-output.js';
import { Builds, type BuildOptions } from './builds.js';
import { chooseCopy, type Copy } from './copies.js';
import { lockFileOf, readPins, type Pin } from './lock-file.js';
import { projectError, type LeoPackage } from './manifest.js';
import { Packages } from './packages.js';
import { rootsAt, type Root } from './roots.js';

/** A program that is not the user's own, and has to come from a chain or a copy of one. */
export interface NetworkDependency {
  id: string;
  neededBy: string;
  edition?: number;
  /** Build folders that may hold a copy. */
  buildFolders: string[];
}

export interface LocalPrograms {
  /** Each program comes after those that it imports. */
  programs: Program[];
  needs: NetworkDependency[];
  /** The pins in the lock files of the packages that were named. */
  pins: Pin[];
  /** The folders that hold the programs' sources. */
  folders: string[];
}

export interface ProjectOptions extends BuildOptions {
  /** Include the `dev_dependencies` of the packages that were named. */
  dev?: boolean;
}

class Loader {
  private roots: Root[] = [];
  private readonly programs = new Map<string, Copy>();
  /** By program id, the package whose build it is, with the folders that may hold its imports. */
  private readonly built = new Map<string, { owner: LeoPackage; buildFolders: string[] }>();
  private readonly needs = new Map<string, NetworkDependency>();
  private readonly visited = new Set<string>();
  private readonly folders = new Set<string>();
  private readonly lockFiles = new Set<string>();
  /** By program id, the files that should hold the same program. */
  private readonly copies = new Map<string, string[]>();
  private readonly packages = new Packages((message) => warn(this.control, message));
  private readonly builds: Builds;

  constructor(
    private readonly options: ProjectOptions,
    private readonly control: Control,
  ) {
    this.builds = new Builds(this.packages, options, (owner) => this.namedDependenciesOf(owner), control);
  }

  async load(paths: string[]): Promise<LocalPrograms> {
    this.roots = paths.flatMap((path) => rootsAt(path, this.packages));
    for (const root of this.roots) await this.addRoot(root);
    // Importers come first, since the copy that is chosen of one decides what it asks of its imports.
    for (const own of inImportOrder([...this.programs.values()]).reverse()) await this.chooseAmongCopies(own);

    const needs = [...this.needs.values()].filter((need) => need.id !== CREDITS && !this.programs.has(need.id));
    const pins = needs.length > 0 ? [...this.lockFiles].flatMap(readPins) : [];
    const programs = inImportOrder([...this.programs.values()]).map(({ program }) => program);
    return { programs, needs, pins, folders: [...this.folders] };
  }

  private async chooseAmongCopies(own: Copy): Promise<void> {
    const { id } = own.program;
    const built = this.built.get(id);
    const importers = [...this.programs.values()].filter(({ program }) => program.imports.includes(id));
    const mayReplace = async (file: string): Promise<boolean> =>
      built !== undefined && !(await this.builds.isBuiltFromEdits(built.owner, file));
    const { chosen, warnings } = await chooseCopy(own, this.copies.get(id) ?? [], importers, mayReplace);
    for (const warning of warnings) warn(this.control, warning);
    if (!built || chosen === own) return;
    this.programs.set(id, chosen);
    for (const each of chosen.program.imports) this.need({ id: each, neededBy: id, buildFolders: built.buildFolders });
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
    for (const folder of this.builds.sourceFoldersOf(owner)) this.folders.add(folder);
    const file = await this.builds.bytecodeOf(owner, files);
    let program = this.keep(file, owner.id);
    // A main.aleo beside the manifest is written by hand, so no copy of it may take its place.
    if (dirname(file) !== owner.folder) this.built.set(owner.id, { owner, buildFolders });
    this.noteCopies(owner.id, files);

    const ownCopies = (id: string): string[] => ownFolders.flatMap((folder) => importFiles(folder, id));
    for (const source of dependencies) {
      this.noteCopies(source.id, ownCopies(source.id));
      if (source.kind === 'package') await this.addPackage(source.package, buildFolders);
      else if (source.kind === 'file') this.addFile(source.file, buildFolders, source.id);
      else if (source.kind === 'git') this.addGitDependency(source.id, program, buildFolders);
      else this.need({ id: source.id, neededBy: program.id, edition: source.edition, buildFolders });
    }
    const isOutdated = ({ id }: { id: string }): boolean => {
      const used = this.programs.get(id);
      return used !== undefined && differingCopies(used.program, ownCopies(id)).length > 0;
    };
    const renewed =
      hasSources(owner.folder) && dependencies.some(isOutdated) && (await this.builds.rebuild(owner, files));
    if (renewed) {
      this.programs.delete(owner.id);
      program = this.keep(renewed, owner.id);
    }
    const declared = new Set(dependencies.map((source) => source.id));
    for (const id of program.imports.filter((each) => !declared.has(each) && !this.programs.has(each))) {
      this.addImport(id, program, [join(owner.folder, 'imports', id)], buildFolders);
    }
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
      const program = id === owner.id ? undefined : this.programs.get(id)?.program;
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

  private need(need: NetworkDependency): void {
    const known = this.needs.get(need.id);
    if (known?.edition !== undefined && need.edition !== undefined && known.edition !== need.edition) {
      const message = `${known.neededBy} pins ${need.id} to edition ${known.edition}, and ${need.neededBy} to edition ${need.edition}`;
      throw new DevnetError('INVALID_PROJECT', message, ['pin one edition in both']);
    }
    const buildFolders = [...new Set([...(known?.buildFolders ?? []), ...need.buildFolders])];
    this.needs.set(need.id, { ...(known?.edition === undefined ? need : known), buildFolders });
  }

  private noteCopies(id: string, files: string[]): void {
    this.copies.set(id, [...(this.copies.get(id) ?? []), ...files]);
  }

  private keep(file: string, expectedId?: string): Program {
    const program = readProgramFile(file);
    if (expectedId && program.id !== expectedId) {
      const problem = `it holds ${program.id}, not ${expectedId}`;
      throw projectError(file, problem, 'run `leo build` again, or correct the name');
    }
    if (program.id === CREDITS) return program;
    const other = this.programs.get(program.id)?.program;
    if (other && !isSameProgram(other, program)) {
      const problem = `${other.origin} is ${program.id} too, and differs`;
      throw projectError(file, problem, 'name only one of them, or build both again');
    }
    if (!other) this.programs.set(program.id, { program, file });
    assertWithinProgramLimit(this.programs.size);
    return program;
  }
}

/** Reads projects, workspaces and bare files, with everything local that they import. */
export async function loadPrograms(paths: string[], options: ProjectOptions, control: Control): Promise<LocalPrograms> {
  const local = await new Loader(options, control).load(paths);
  if (local.programs.length > 0) return local;
  throw new DevnetError('INVALID_PROJECT', `There is no program in ${paths.map(shownPath).join(', ')}`, [
    'name a program: a library has no bytecode of its own',
  ]);
}
