import { join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { create } from 'tar';
import * as z from 'zod';
import { readJsonFile } from '../../projects/manifest.js';
import { isFile, isInside, packagePath } from '../../support/files.js';

/** This package is on no registry, so a project carries the copy that its CI installs. */
export const VENDORED_PACKAGE = 'vendor/aleo-devnet.tar.gz';

/** The sample's page needs these. Neither downloads a browser when it is installed. */
const PAGE_PACKAGES = { '@playwright/test': '^1.66.1', vite: '^8.4.5' };
const PAGE_SCRIPTS = { dev: 'vite web', 'test:web': 'playwright test --config web' };

const sources = z.record(z.string(), z.string());
const packageSchema = z
  .object({ files: z.array(z.string()), dependencies: sources, devDependencies: sources })
  .partial();

function readPackageJson(folder: string): z.infer<typeof packageSchema> {
  const path = join(folder, 'package.json');
  return isFile(path) ? readJsonFile(path, packageSchema) : {};
}

/** Lists the packages that the templates need and a clone would not install, as `npm install` takes them. */
export function packagesLackingIn(folder: string, withPage: boolean): string[] {
  const { dependencies, devDependencies } = readPackageJson(folder);
  const listed = { ...dependencies, ...devDependencies };
  const isInstallable = (source?: string): boolean => {
    const path = /^(?:file:|link:|(?=[./]))(.*)/.exec(source ?? '')?.[1];
    return path === undefined ? source !== undefined : isInside(folder, resolve(folder, path));
  };
  const common = readPackageJson(packagePath('templates/init/common')).devDependencies;
  return Object.entries({ ...common, ...(withPage && PAGE_PACKAGES) })
    .filter(([name]) => !isInstallable(listed[name]))
    .map(([name, source]) => `${name}@${source}`);
}

/** Adds what the sample's page needs to the text of a `package.json`. */
export function withPagePackages(text: string): string {
  const json = JSON.parse(text) as Record<'scripts' | 'devDependencies', object>;
  Object.assign(json.scripts, PAGE_SCRIPTS);
  Object.assign(json.devDependencies, PAGE_PACKAGES);
  return `${JSON.stringify(json, null, 2)}\n`;
}

export function packThisPackage(): Promise<Buffer> {
  const members = ['package.json', 'LICENSE', ...(readPackageJson(packagePath()).files ?? [])];
  return buffer(create({ cwd: packagePath(), prefix: 'package', gzip: true, portable: true }, members));
}
