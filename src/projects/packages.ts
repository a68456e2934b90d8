import { realpathSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { nameOf } from '../aleo/bytecode/program.js';
import { cycleError } from '../aleo/graph.js';
import { findFileUpward, isFile, shownPath } from '../support/files.js';
import { MANIFEST, projectError, readPackage, type Dependency, type LeoPackage } from './manifest.js';
import { readWorkspace, WORKSPACE, type Workspace } from './workspace.js';

/** What a declared dependency turns out to be. */
type Source =
  | { kind: 'package'; id: string; package: LeoPackage }
  | { kind: 'file'; id: string; file: string }
  | { kind: 'git' | 'network'; id: string; edition?: number };

/** The manifests on disk, each read once, and how they refer to each other. */
export class Packages {
  private readonly packages = new Map<string, LeoPackage>();
  private readonly workspaces = new Map<string, Workspace>();
  private readonly sources = new Map<Dependency, Source>();
  private readonly acyclic = new Set<string>();

  constructor(private readonly warn: (message: string) => void) {}

  at(folder: string): LeoPackage {
    const real = realpathSync(folder);
    const found = this.packages.get(real) ?? readPackage(real);
    this.packages.set(real, found);
    return found;
  }

  workspaceAt(path: string): Workspace {
    const real = realpathSync(path);
    const found = this.workspaces.get(real) ?? readWorkspace(real, this.warn);
    this.workspaces.set(real, found);
    return found;
  }

  workspaceOf(member: LeoPackage): Workspace | undefined {
    const path = findFileUpward(member.folder, WORKSPACE);
    const workspace = path === undefined ? undefined : this.workspaceAt(path);
    return workspace?.members.some(({ folder }) => folder === member.folder) ? workspace : undefined;
  }

  /** A package's dependencies, with each library replaced by its own. Libraries are listed apart. */
  dependenciesOf(owner: LeoPackage, dev = false): { programs: Source[]; libraries: LeoPackage[] } {
    this.assertAcyclic(owner, []);
    const programs: Source[] = [];
    const owners = new Set([owner]);
    for (const each of owners) {
      for (const dependency of [...each.dependencies, ...(dev && each === owner ? each.devDependencies : [])]) {
        const source = this.resolve(each, dependency);
        if (source.kind === 'package' && source.package.isLibrary) owners.add(source.package);
        else programs.push(source);
      }
    }
    return { programs, libraries: [...owners].slice(1) };
  }

  /** A package, and the programs' packages that it depends on, however indirectly. */
  localTreeOf(owner: LeoPackage): LeoPackage[] {
    const owners = new Set([owner]);
    for (const each of owners) {
      for (const source of this.dependenciesOf(each).programs)
        if (source.kind === 'package') owners.add(source.package);
    }
    return [...owners];
  }

  /** The ids that a build of the package takes from the network, those of its tests included. */
  networkIdsOf(owner: LeoPackage): Set<string> {
    const sources = this.localTreeOf(owner).flatMap((each) => this.dependenciesOf(each).programs);
    const forTests = owner.devDependencies.filter(({ location }) => location === 'network');
    return new Set([...forTests, ...sources.filter(({ kind }) => kind === 'network')].map(({ id }) => id));
  }

  private assertAcyclic(owner: LeoPackage, trail: LeoPackage[]): void {
    if (this.acyclic.has(owner.folder)) return;
    const start = trail.findIndex((each) => each.folder === owner.folder);
    if (start >= 0) throw cycleError([...trail.slice(start), owner].map((each) => each.id));
    trail.push(owner);
    for (const dependency of owner.dependencies) {
      const source = this.resolve(owner, dependency);
      if (source.kind === 'package') this.assertAcyclic(source.package, trail);
    }
    trail.pop();
    this.acyclic.add(owner.folder);
  }

  private resolve(owner: LeoPackage, dependency: Dependency): Source {
    const source = this.sources.get(dependency) ?? this.locate(owner, dependency);
    this.sources.set(dependency, source);
    return source;
  }

  private locate(owner: LeoPackage, { id, location, path, edition }: Dependency): Source {
    const manifest = join(owner.folder, MANIFEST);
    if (location === 'git' || location === 'network') return { kind: location, id, edition };
    if (location === 'workspace') {
      // Leo matches a workspace dependency by folder name first, and then by program name.
      const members = this.workspaceOf(owner)?.members ?? [];
      const member =
        members.findLast(({ folder }) => basename(folder) === nameOf(id)) ?? members.find((each) => each.id === id);
      if (member) return { kind: 'package', id: member.id, package: this.at(member.folder) };
      const problem = `${id} is not a member of a workspace around it`;
      throw projectError(manifest, problem, `list both packages in ${WORKSPACE}`);
    }

    const target = path ? resolve(owner.folder, path) : join(owner.folder, 'imports', id);
    if (isFile(target)) return { kind: 'file', id, file: target };
    if (!isFile(join(target, MANIFEST))) {
      throw projectError(manifest, `the dependency ${id} is not at ${shownPath(target)}`, 'correct its "path"');
    }
    const found = this.at(target);
    if (found.id !== id)
      throw projectError(manifest, `the dependency ${id} points at ${found.id}`, 'correct its "name" or its "path"');
    return { kind: 'package', id, package: found };
  }
}
