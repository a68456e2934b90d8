// Makes a fresh clone runnable: installs the dependencies and builds, each only if it is out of date.
import { execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  execFileSync('npm', ['ci', '--ignore-scripts', '--include=dev'], { stdio: 'inherit' });
}
const sources = ['package.json', ...readdirSync('src', { recursive: true }).map((file) => `src/${file}`)];
if (sources.some((file) => changedAt(file) > changedAt('oclif.manifest.json')) || !changedAt('dist')) {
  execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
}
