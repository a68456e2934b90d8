import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { DevnetError } from '../../errors.js';
import { readDisposableJson } from '../../support/files.js';
import { homeFolder } from '../../support/home.js';

const SYSTEM_SOCKET = '/var/run/docker.sock';

function hostOfContext(name: string, configDir: string): string {
  const meta = join(configDir, 'contexts', 'meta', createHash('sha256').update(name).digest('hex'), 'meta.json');
  const host = readDisposableJson<{ Endpoints?: { docker?: { Host?: string } } }>(meta)?.Endpoints?.docker?.Host;
  if (host) return host;
  throw new DevnetError('DOCKER_UNAVAILABLE', `The Docker context "${name}" does not exist`, [
    'choose another with `docker context use`, or set DOCKER_HOST',
  ]);
}

/** The daemon's address, found in the order that Docker's own client uses. */
export function findDockerHost(env = process.env, exists: (path: string) => boolean = existsSync): string {
  if (env.DOCKER_HOST) return env.DOCKER_HOST;
  const home = env.HOME || homeFolder();
  const configDir = env.DOCKER_CONFIG || join(home, '.docker');
  const context =
    env.DOCKER_CONTEXT ||
    readDisposableJson<{ currentContext?: string }>(join(configDir, 'config.json'))?.currentContext;
  if (context && context !== 'default') return hostOfContext(context, configDir);

  const rootless = env.XDG_RUNTIME_DIR ? [join(env.XDG_RUNTIME_DIR, 'docker.sock')] : [];
  const desktop = ['run', 'desktop'].map((folder) => join(home, '.docker', folder, 'docker.sock'));
  return `unix://${[SYSTEM_SOCKET, ...rootless, ...desktop].find((path) => exists(path)) ?? SYSTEM_SOCKET}`;
}
