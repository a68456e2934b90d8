import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { systemCode } from '../errors.js';
import { filesBelow, namesIn, packagePath } from '../support/files.js';

export interface InitReport {
  folder: string;
  /** Whether the folder held no project, and got the sample workspace. */
  sample: boolean;
  written: string[];
  /** Files that existed, and were left as they were. */
  kept: string[];
}

function holdsProject(folder: string): boolean {
  const names = namesIn(folder);
  const nested = names.some((name) => name !== 'node_modules' && existsSync(join(folder, name, 'program.json')));
  return nested || names.some((name) => ['program.json', 'workspace.json'].includes(name) || name.endsWith('.aleo'));
}

/** A folder of packages with no workspace is deployed package by package. */
function deployList(folder: string): string {
  const hasRoot = namesIn(folder).some(
    (name) => ['program.json', 'workspace.json'].includes(name) || name.endsWith('.aleo'),
  );
  const packages = namesIn(folder).filter((name) => existsSync(join(folder, name, 'program.json')));
  return hasRoot ? '[.]' : JSON.stringify(packages);
}

export async function initProject(folder: string): Promise<InitReport> {
  const sample = !holdsProject(folder);
  const report: InitReport = { folder, sample, written: [], kept: [] };
  const paths = sample ? '[.]' : deployList(folder);

  for (const template of ['init/common', sample ? 'sample' : 'init/existing']) {
    // Builds last, so that they are not older than their sources.
    const files = filesBelow(packagePath('templates', template)).sort(
      (one, other) => Number(one.startsWith('build/')) - Number(other.startsWith('build/')),
    );
    for (const file of files) {
      const text = await readFile(packagePath('templates', template, file), 'utf8');
      await mkdir(dirname(join(folder, file)), { recursive: true });
      try {
        await writeFile(
          join(folder, file),
          text.replace('deploy: [.]', () => `deploy: ${paths}`),
          { flag: 'wx' },
        );
        report.written.push(file);
      } catch (error) {
        if (systemCode(error) !== 'EEXIST') throw error;
        report.kept.push(file);
      }
    }
  }
  return report;
}
