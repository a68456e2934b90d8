import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { DevnetError } from '../../errors.js';
import { ok, warning, type CheckResult } from '../../support/checkup.js';
import { namesIn } from '../../support/files.js';
import { findOnPath } from '../../support/processes.js';

const onMac = process.platform === 'darwin';

function systemFix(debianPackages: string): string {
  return onMac
    ? 'run `xcode-select --install`'
    : `install it; on Debian and Ubuntu: sudo apt-get install ${debianPackages}`;
}

function succeeds(command: string, args: string[]): boolean {
  try {
    execFileSync(command, args, { stdio: 'ignore' });
    return true;
  } catch {
    return false;
  }
}

function hasLibclang(): boolean {
  const systemFolders = ['/usr/lib', '/usr/lib64', '/usr/local/lib'];
  const nested = systemFolders.flatMap((folder) =>
    namesIn(folder)
      .filter((name) => /^llvm|-linux-/.test(name))
      .flatMap((name) => [join(folder, name), join(folder, name, 'lib')]),
  );
  const folders = [process.env.LIBCLANG_PATH ?? '', ...systemFolders, ...nested];
  return folders.some((folder) => namesIn(folder).some((name) => /^libclang(-\d+)?\.so/.test(name)));
}

/** A missing tool would otherwise show only many minutes into the build. */
function missingTools(): { names: string; fixes: string[] } {
  const tools = [
    { name: 'cargo', present: succeeds('cargo', ['--version']), fix: 'install Rust with rustup' },
    { name: 'a C++ compiler', present: findOnPath('c++') !== undefined, fix: systemFix('build-essential') },
    { name: 'clang', present: findOnPath('clang') !== undefined, fix: systemFix('clang') },
    { name: 'libclang', present: onMac || hasLibclang(), fix: systemFix('libclang-dev') },
    {
      name: 'OpenSSL headers',
      present: onMac || succeeds('pkg-config', ['--exists', 'openssl']),
      fix: systemFix('pkg-config libssl-dev'),
    },
  ];
  const missing = tools.filter((tool) => !tool.present);
  return {
    names: missing.map(({ name }) => name).join(', '),
    fixes: missing.map(({ name, fix }) => `${name}: ${fix}`),
  };
}

export function assertBuildTools(): void {
  const { names, fixes } = missingTools();
  if (names) throw new DevnetError('BUILD_TOOLS_MISSING', `Building snarkOS needs ${names}`, fixes);
}

/** cargo knows the Rust that each snarkOS version needs, and refuses an older one before it compiles anything. */
export function assertRustFits(cargoOutput: string, snarkosVersion: string): void {
  const needs = [...cargoOutput.matchAll(/requires rustc (\d+\.\d+(?:\.\d+)?)/g)].map(([, version = '']) => version);
  const needed = needs.sort(new Intl.Collator('en', { numeric: true }).compare).at(-1);
  // A cargo from before the 2024 edition cannot even read the manifest.
  if (!needed && !cargoOutput.includes('edition2024')) return;
  const message = `snarkOS ${snarkosVersion} needs Rust ${needed ?? '1.88'} or later, and yours is older`;
  throw new DevnetError('BUILD_TOOLS_MISSING', message, ['run `rustup update stable`, then this command again']);
}

export function checkBuildTools(): CheckResult {
  const { names, fixes } = missingTools();
  return names
    ? warning(`a snarkOS build would lack ${names}`, fixes.join('; '))
    : ok('all that a snarkOS build needs');
}
