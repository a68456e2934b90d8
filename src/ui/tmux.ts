import { join } from 'node:path';
import { execa } from 'execa';
import { DevnetError } from '../errors.js';
import type { Devnet } from '../index.js';
import { packagePath } from '../support/files.js';
import { findOnPath } from '../support/processes.js';

const SESSION = 'devnet';
const CLI = ['/bin/sh', '-c', 'exec "$ALEO_DEVNET_NODE" "$ALEO_DEVNET_CLI" "$@"', 'sh'];

export function assertTmuxInstalled(): void {
  if (!findOnPath('tmux'))
    throw new DevnetError('COMMAND_FAILED', '--tmux needs tmux, which is not installed', [
      'install tmux, or leave out --tmux',
    ]);
}

/**
 * Opens the dashboard and each node's log on a tmux server that ends with the network, and gives its socket.
 * Paths travel in the environment: in a tmux command, `;` and `#` would mean something.
 */
export async function openTmux(devnet: Devnet): Promise<string> {
  const env = {
    ALEO_DEVNET_STORAGE: devnet.storage,
    ALEO_DEVNET_NAME: devnet.name,
    ALEO_DEVNET_NODE: process.execPath,
    ALEO_DEVNET_CLI: packagePath('bin/run.js'),
    CI: '',
    TMUX: '',
  };
  const { nodes } = await devnet.status();
  let socket = '';

  await devnet.withCompanion(async (controlDir) => {
    socket = join(controlDir, 'tmux.sock');
    const tmux = async (...args: string[]): Promise<string> => {
      const result = await execa('tmux', ['-u', '-S', socket, '-f', '/dev/null', ...args], { env, reject: false });
      if (result.failed)
        throw new DevnetError('COMMAND_FAILED', `tmux failed: ${result.stderr}`, [
          'the network is running: use `aleo-devnet monitor`',
        ]);
      return result.stdout;
    };
    if ((await tmux('has-session').catch(() => undefined)) === undefined) {
      await tmux('new-session', '-d', '-s', SESSION, '-n', 'dashboard', ...CLI, 'monitor');
      for (const { name } of nodes) await tmux('new-window', '-d', '-n', name, ...CLI, 'logs', name, '--follow');
    }
    return Number(await tmux('display-message', '-p', '#{pid}'));
  });
  return socket;
}

export async function attachTmux(socket: string): Promise<void> {
  await execa('tmux', ['-u', '-S', socket, 'attach'], { stdio: 'inherit', env: { TMUX: '' }, reject: false });
}
