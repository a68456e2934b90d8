import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { namesIn } from '../../support/files.js';
import { findOnPath } from '../../support/processes.js';

export interface MissingTool {
  name: string;
  fix: string;
}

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
export function missingBuildTools(): MissingTool[] {
  const tools: (MissingTool & { present: boolean })[] = [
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
  return tools.filter((tool) => !tool.present).map(({ name, fix }) => ({ name, fix }));
}
