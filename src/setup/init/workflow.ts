import { realpathSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { execa } from 'execa';
import { CREDITS } from '../../aleo/bytecode/program.js';
import { SETTINGS_FILES } from '../../config/surroundings.js';
import { DevnetError } from '../../errors.js';
import { hasSources, ownFiles, readProgramFile } from '../../projects/build-output.js';
import type { LeoPackage } from '../../projects/manifest.js';
import { Packages } from '../../projects/packages.js';
import { rootsAt } from '../../projects/roots.js';
import { isFile, isFolder, isInside } from '../../support/files.js';
import { readUserText } from '../../support/user-text.js';
import { quoteForShell } from '../../support/words.js';

/** `leo build` fetches network dependencies from here, unless told otherwise. */
const PUBLIC_API = 'https://api.explorer.provable.com/v1';
/** From this Leo on, builds have today's layout, and downloads have today's names. */
const MODERN_LEO = '4.1.0';

/** Says how the workflow gets the programs' bytecode. */
interface BuildPlan {
  /** The workflow makes the `build/` of these folders afresh. With none, it does not install Leo. */
  rebuilt: string[];
  /** This is the newest Leo that the rebuilt packages' manifests name. */
  leoVersion?: string;
  /** The build needs these programs from a public network. */
  fetched: string[];
  /** An old Leo made these programs, so their committed builds are used. */
  committed: string[];
}

const byVersion = (one: string, other: string): number => one.localeCompare(other, 'en', { numeric: true });
const versionOf = ({ leoVersion = '' }: LeoPackage): string | undefined => /^\d+\.\d+\.\d+$/.exec(leoVersion)?.[0];

/** Outside a repository, a build is taken for one that will be committed. */
async function hasOldCommittedBuild(owner: LeoPackage): Promise<boolean> {
  const bytecode = ownFiles(owner.folder, owner.id).find(isFile);
  const version = versionOf(owner);
  // Manifests before Leo 3.2 name no version, but the layout of their builds tells.
  if (!bytecode || !(version ? byVersion(version, MODERN_LEO) < 0 : basename(bytecode) === 'main.aleo')) return false;
  const ignored = await execa('git', ['check-ignore', '-q', '--', bytecode], { cwd: owner.folder, reject: false });
  return ignored.exitCode !== 0;
}

/** A workspace's members had builds of their own before Leo 4.2. */
function buildFoldersOf(owner: LeoPackage, packages: Packages): string[] {
  const root = packages.workspaceOf(owner)?.root;
  return root ? [root, ...(isFolder(join(owner.folder, 'build')) ? [owner.folder] : [])] : [owner.folder];
}

async function readPlan(folder: string, projects: string[]): Promise<BuildPlan> {
  const packages = new Packages(() => undefined);
  const roots = projects.flatMap((project) => rootsAt(join(folder, project), packages));
  const owners = new Set(roots.filter((root) => typeof root !== 'string'));
  for (const owner of owners)
    for (const source of packages.dependenciesOf(owner).programs)
      if (source.kind === 'package') owners.add(source.package);

  const toBuild: LeoPackage[] = [];
  const committed: string[] = [];
  for (const owner of [...owners].filter((each) => hasSources(each.folder))) {
    if (await hasOldCommittedBuild(owner)) committed.push(owner.id);
    else toBuild.push(owner);
  }
  const named = [CREDITS, ...roots.map((root) => (typeof root === 'string' ? readProgramFile(root) : root).id)];
  const fetched = new Set(toBuild.flatMap((owner) => [...packages.networkIdsOf(owner)]));
  const rebuilt = new Set(toBuild.flatMap((owner) => buildFoldersOf(owner, packages)));
  return {
    rebuilt: [...rebuilt].filter((each) => isInside(folder, each)).map((each) => relative(folder, each) || '.'),
    leoVersion: toBuild
      .flatMap((owner) => versionOf(owner) ?? [])
      .sort(byVersion)
      .at(-1),
    fetched: namesItsEndpoint(folder) ? [] : [...fetched].filter((id) => !named.includes(id)),
    committed,
  };
}

/** Gives the name of the settings file that the folder has, or of the one to write. */
export function settingsFileIn(folder: string): string {
  return SETTINGS_FILES.find((name) => isFile(join(folder, name))) ?? SETTINGS_FILES[0];
}

function namesItsEndpoint(folder: string): boolean {
  const file = join(folder, settingsFileIn(folder));
  return isFile(file) && /^from:/m.test(readUserText(file));
}

/** The sample gets the plain plan. So does a project that cannot be read, whose first start says why. */
export async function planBuilds(folder: string, projects: string[]): Promise<BuildPlan> {
  if (projects.length === 0) return { rebuilt: ['.'], fetched: [], committed: [] };
  return readPlan(realpathSync(folder), projects).catch((error: unknown) => {
    if (error instanceof DevnetError) return { rebuilt: projects, fetched: [], committed: [] };
    throw error;
  });
}

export function workflowNotes({ committed, fetched }: BuildPlan): string[] {
  const notes: string[] = [];
  if (committed.length > 0)
    notes.push(
      `The workflow uses the committed build of ${committed.join(', ')}, which an older Leo made: commit build/ with each edit`,
    );
  if (fetched.length > 0) notes.push(`The workflow fetches ${fetched.join(', ')} from ${PUBLIC_API}`);
  return notes;
}

function withLeo(workflow: string, version: string): string {
  if (byVersion(version, MODERN_LEO) >= 0) return workflow.replace(/(?<=LEO_RELEASE: ).*/, `leo-lang-v${version}`);
  // The downloads of older versions of Leo follow no one pattern.
  const download = `GH_TOKEN=\${{ github.token }} gh release download "$LEO_RELEASE" --repo ProvableHQ/leo --pattern '*x86_64-unknown-linux-gnu.zip' --output leo.zip`;
  return workflow.replace(/(?<=LEO_RELEASE: ).*/, `v${version}`).replace(/curl .*/, () => download);
}

function withoutLeo(workflow: string): string {
  const isOfLeo = (paragraph: string): boolean => /LEO_RELEASE|Discard committed/.test(paragraph);
  return workflow
    .split('\n\n')
    .filter((paragraph) => !isOfLeo(paragraph))
    .join('\n\n');
}

function removeBuildCommand(folder: string): string {
  const build = quoteForShell(`./${join(folder, 'build')}`);
  return `rm -f ${build}/*.aleo ${build}/*/*.aleo`;
}

/** Fits the template of the workflow to a project. `lacking` are packages that it must install by name. */
export function fitWorkflow(template: string, { rebuilt, leoVersion, fetched }: BuildPlan, lacking: string[]): string {
  const alsoInstall = lacking.length > 0 ? `; npm install --no-save ${lacking.map(quoteForShell).join(' ')}` : '';
  const workflow = rebuilt.length === 0 ? withoutLeo(template) : leoVersion ? withLeo(template, leoVersion) : template;
  return workflow
    .replace(/( +)rm -f .*/, (_, indent: string) => rebuilt.map((each) => indent + removeBuildCommand(each)).join('\n'))
    .replace('npm install; fi', (line) => line + alsoInstall)
    .replace('run --install', (words) => (fetched.length > 0 ? `${words} --from ${PUBLIC_API}` : words));
}
