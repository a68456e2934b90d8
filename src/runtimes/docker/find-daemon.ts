import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { DevnetError } from '../../errors.js';
import { readDisposableJson } from '../../support/files.js';
import { homeFolder } from '../../support/home.js';

const SYSTEM_SOCKET = '/var/run/docker.sock';

export interface DaemonAddress {
  host: string;
  /** The folder holds `ca.pem`, `cert.pem` and `key.pem`, or some of them. */
  tls?: { folder: string; verify: boolean };
}

interface ContextFile {
  Endpoints?: { docker?: { Host?: string; SkipTLSVerify?: boolean } };
}

function addressOfContext(name: string, configDir: string): DaemonAddress {
  const id = createHash('sha256').update(name).digest('hex');
  const meta = readDisposableJson<ContextFile>(join(configDir, 'contexts', 'meta', id, 'meta.json'));
  const { Host: host, SkipTLSVerify = false } = meta?.Endpoints?.docker ?? {};
  const folder = join(configDir, 'contexts', 'tls', id, 'docker');
  if (host) return { host, tls: SkipTLSVerify || existsSync(folder) ? { folder, verify: !SkipTLSVerify } : undefined };
  throw new DevnetError('DOCKER_UNAVAILABLE', `The Docker context "${name}" does not exist`, [
    'choose another with `docker context use`, or set DOCKER_HOST',
  ]);
}

/** Finds the daemon's address in the order that Docker's own client uses. */
export function findDaemon(env = process.env, exists: (path: string) => boolean = existsSync): DaemonAddress {
  const home = env.HOME || homeFolder();
  const configDir = env.DOCKER_CONFIG || join(home, '.docker');
  if (env.DOCKER_HOST) {
    const tls = { folder: env.DOCKER_CERT_PATH || configDir, verify: Boolean(env.DOCKER_TLS_VERIFY) };
    return { host: env.DOCKER_HOST, tls: tls.verify || env.DOCKER_TLS ? tls : undefined };
  }
  const context =
    env.DOCKER_CONTEXT ||
    readDisposableJson<{ currentContext?: string }>(join(configDir, 'config.json'))?.currentContext;
  if (context && context !== 'default') return addressOfContext(context, configDir);

  const rootless = env.XDG_RUNTIME_DIR ? [join(env.XDG_RUNTIME_DIR, 'docker.sock')] : [];
  const desktop = ['run', 'desktop'].map((folder) => join(home, '.docker', folder, 'docker.sock'));
  return { host: `unix://${[SYSTEM_SOCKET, ...rootless, ...desktop].find((path) => exists(path)) ?? SYSTEM_SOCKET}` };
}

export function findDockerHost(...where: Parameters<typeof findDaemon>): string {
  return findDaemon(...where).host;
}
