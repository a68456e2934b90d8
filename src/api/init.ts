import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { DECLARATIONS_FILE, declarationsOf } from '../calls/declarations.js';
import { systemCode } from '../errors.js';
import { loadPrograms } from '../programs/projects/load.js';
import { MANIFEST } from '../programs/projects/manifest.js';
import { projectsBelow } from '../programs/projects/roots.js';
import { WORKSPACE } from '../programs/projects/workspace.js';
import { filesBelow, namesIn, packagePath } from '../support/files.js';
import { quoteForShell } from '../support/words.js';
import { OWN_COPY, packagesLackingIn, packOwnCopy } from './init-packages.js';

export interface InitReport {
  folder: string;
  /** Whether the folder held no project, and got the sample workspace. */
  sample: boolean;
  written: string[];
  /** Files that existed, and were left as they were. */
  kept: string[];
  /** Packages that a kept `package.json` lacks, as `npm install` takes them. */
  lacking: string[];
}

/** What to deploy from a folder: itself, or each of its packages if no workspace gathers them. */
function projectsIn(folder: string): string[] {
  const names = namesIn(folder);
  const isRoot = names.some((name) => name === MANIFEST || name === WORKSPACE || name.endsWith('.aleo'));
  return isRoot ? ['.'] : projectsBelow(folder);
}

export async function initProject(folder: string): Promise<InitReport> {
  const projects = projectsIn(folder);
  const sample = projects.length === 0;
  const needed = packagesLackingIn(folder);
  const lacking = existsSync(join(folder, 'package.json')) ? needed : [];
  const report: InitReport = { folder, sample, written: [], kept: [], lacking };

  const paths = sample || projects[0] === '.' ? '[.]' : JSON.stringify(projects);
  const folders = sample ? ['.'] : projects;
  const alsoInstall = lacking.length > 0 ? `; npm install --no-save ${lacking.map(quoteForShell).join(' ')}` : '';
  const fillIn = (text: string): string =>
    text
      .replace('deploy: [.]', () => `deploy: ${paths}`)
      .replace('project in .;', () => `project in ${folders.map(quoteForShell).join(' ')};`)
      .replace('npm install; fi', (line) => line + alsoInstall);

  async function write(file: string, content: string | Buffer): Promise<void> {
    await mkdir(dirname(join(folder, file)), { recursive: true });
    try {
      await writeFile(join(folder, file), content, { flag: 'wx' });
      report.written.push(file);
    } catch (error) {
      if (systemCode(error) !== 'EEXIST') throw error;
      report.kept.push(file);
    }
  }

  for (const template of ['init/common', sample ? 'sample' : 'init/existing']) {
    // Builds last, so that they are not older than their sources.
    const files = filesBelow(packagePath('templates', template)).sort(
      (one, other) => Number(one.startsWith('build/')) - Number(other.startsWith('build/')),
    );
    for (const file of files) {
      const text = await readFile(packagePath('templates', template, file), 'utf8');
      // npm leaves a file named .gitignore out of a package.
      await write(file.replace(/^gitignore$/, '.gitignore'), fillIn(text));
    }
  }
  // A project that is not built yet gets its declarations from `aleo-devnet types`.
  const built = await loadPrograms(
    folders.map((path) => join(folder, path)),
    {},
    { emit: () => undefined },
  ).catch(() => undefined);
  if (built) await write(DECLARATIONS_FILE, declarationsOf(built.programs));
  if (needed.some((each) => each.endsWith(OWN_COPY))) await write(OWN_COPY, await packOwnCopy());
  return report;
}
