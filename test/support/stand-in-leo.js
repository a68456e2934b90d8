// Treats files as `leo build` 4.4.6 does, in the same order. It compiles nothing: its sources are bytecode already.
// A line with `transition` or `broken` is a syntax error, and one with `// hangs` keeps it running until it is orphaned.
import { existsSync, mkdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';

if (process.argv[2] === '--version') {
  console.log('leo 4.4.6');
  process.exit();
}

const read = (...parts) => readFileSync(join(...parts), 'utf8');
const parent = process.ppid;

function fail(message) {
  console.error(message);
  process.exit(1);
}

function workspaceAround(folder) {
  if (existsSync(join(folder, 'workspace.json'))) return folder;
  return folder === '/' ? undefined : workspaceAround(dirname(folder));
}

const root = workspaceAround(process.cwd()) ?? process.cwd();

/** Dependencies first. */
function packagesOf(folder) {
  const { program, dependencies } = JSON.parse(read(folder, 'program.json'));
  const folderOf = ({ name, path }) =>
    realpathSync(path ? resolve(folder, path) : join(root, name.replace('.aleo', '')));
  return [...(dependencies ?? []).map(folderOf).flatMap(packagesOf), { folder, name: program.replace('.aleo', '') }];
}

if (existsSync('.env')) console.log(read('.env').replace(/^(?=.)/gm, '  - '));
const lock = join(root, 'leo.lock');
if (existsSync(lock) && !read(lock).startsWith('{')) fail(`[EPAK0375077] Error: invalid lock file ${lock}`);
const packages = packagesOf(process.cwd());
rmSync(lock, { force: true });

const build = join(root, 'build');
if (['main.aleo', 'program.json'].some((name) => existsSync(join(build, name)))) {
  for (const name of ['main.aleo', 'abi.json', 'program.json', 'imports', 'interfaces'])
    rmSync(join(build, name), { recursive: true, force: true });
}

for (const { folder } of packages) {
  const file = join(folder, 'src/main.leo');
  const errors = read(file)
    .split('\n')
    .flatMap((line, index) =>
      /transition|broken/.test(line)
        ? [
            `[EPAR0370005] Error: unexpected word\n   ╭─[ ${file}:${index + 1}:1 ]\n   │\n ${index + 1} │ ${line}\n───╯\n`,
          ]
        : [],
    );
  if (errors.length > 0) fail(errors.join('\n'));
}
if (read('src/main.leo').includes('// hangs')) {
  writeFileSync(process.env.LEO_IS_RUNNING, '');
  while (process.ppid === parent) await setTimeout(50);
  process.exit(1);
}
for (const { folder, name } of packages) {
  mkdirSync(join(build, name), { recursive: true });
  writeFileSync(join(build, name, `${name}.aleo`), read(folder, 'src/main.leo'));
  writeFileSync(join(build, name, 'abi.json'), '{}');
}
