import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { DECLARATIONS_FILE, declarationsOf } from '../../calls/declarations.js';
import { systemCode } from '../../errors.js';
import { loadPrograms } from '../../projects/load.js';
import { filesBelow, packagePath } from '../../support/files.js';
import { VENDORED_PACKAGE, packagesLackingIn, packThisPackage, withPagePackages } from './packages.js';
import { projectsIn } from './sources.js';
import { needsSeparateSuite, forSeparateSuite, TEST_COMMAND } from './suite.js';
import { fitWorkflow, workflowNotes, planBuilds, settingsFileIn } from './workflow.js';

const WORKFLOW = '.github/workflows/devnet.yml';

export interface InitReport {
  folder: string;
  /** Whether the folder held no Leo or Aleo source, and got the sample workspace. */
  sample: boolean;
  written: string[];
  /** Files that existed, and were left as they were. */
  kept: string[];
  /** Packages that a kept `package.json` lacks, as `npm install` takes them. */
  lacking: string[];
  /** Runs the suite, and no other test of the project. */
  testCommand: string;
  /** Each note tells the user something about a file that was written or kept. */
  notes: string[];
}

export async function initProject(folder: string): Promise<InitReport> {
  const projects = projectsIn(folder);
  const sample = projects.length === 0;
  const needed = packagesLackingIn(folder, sample);
  const lacking = existsSync(join(folder, 'package.json')) ? needed : [];
  const isSuiteSeparate = needsSeparateSuite(folder);
  const builds = await planBuilds(folder, projects);
  const report: InitReport = { folder, sample, written: [], kept: [], lacking, testCommand: TEST_COMMAND, notes: [] };

  const paths = sample || projects[0] === '.' ? '[.]' : JSON.stringify(projects);
  const folders = sample ? ['.'] : projects;
  const settings = settingsFileIn(folder);

  function fit(file: string, template: string): [file: string, text: string] {
    const text = (sample && file === 'package.json' ? withPagePackages(template) : template).replaceAll(
      'devnet.yaml',
      settings,
    );
    if (file === WORKFLOW) return [file, fitWorkflow(text, builds, lacking)];
    if (file === 'devnet.yaml') return [settings, text.replace('deploy: [.]', () => `deploy: ${paths}`)];
    // npm leaves a file named .gitignore out of a package.
    if (basename(file) === 'gitignore') return [join(dirname(file), '.gitignore'), text];
    return isSuiteSeparate ? forSeparateSuite(file, text) : [file, text];
  }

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

  for (const template of ['init/common', ...(sample ? ['sample', 'init/page'] : ['init/existing'])]) {
    // Builds are written last, so that they are not older than their sources.
    const files = filesBelow(packagePath('templates', template)).sort(
      (one, other) => Number(one.startsWith('build/')) - Number(other.startsWith('build/')),
    );
    for (const file of files)
      await write(...fit(file, await readFile(packagePath('templates', template, file), 'utf8')));
  }
  if (report.written.includes(WORKFLOW)) report.notes = workflowNotes(builds);
  // The .gitignore of `leo new` knows nothing of npm.
  if (report.kept.includes('.gitignore')) {
    const ignored = await readFile(join(folder, '.gitignore'), 'utf8').catch(() => '');
    if (!ignored.includes('node_modules')) report.notes.push('Add node_modules/ to your .gitignore');
  }
  // A project that is not built yet gets its declarations from `aleo-devnet types`.
  const built = await loadPrograms(
    folders.map((path) => join(folder, path)),
    {},
    { emit: () => undefined },
  ).catch(() => undefined);
  if (built) await write(DECLARATIONS_FILE, declarationsOf(built.programs));
  if (needed.some((each) => each.endsWith(VENDORED_PACKAGE))) await write(VENDORED_PACKAGE, await packThisPackage());
  return report;
}
