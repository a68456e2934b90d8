import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { Agent } from 'node:http';
import { Agent as SecureAgent } from 'node:https';
import type { Socket } from 'node:net';
import { isAbsolute, join } from 'node:path';
import Docker from 'dockerode';
import { addressOfHost } from '../../config/topology.js';
import { DevnetError } from '../../errors.js';
import { isFile } from '../../support/files.js';
import { lastLines } from '../../support/words.js';
import type { DaemonAddress } from '../docker/find-daemon.js';

const SILENCE_LIMIT_MS = 60_000;
const FAILED = 'ssh failed';
// Descriptor 3 is a socket, and so works both ways. After a failure the shell holds it open until we close it, so that
// the request fails with ssh's own message, and not with a broken pipe.
const OVER_ONE_SOCKET = `"$@" <&3 >&3 || { echo ${FAILED} >&2; cat <&3 >/dev/null; }`;

/** The user's own ssh knows their keys, jump hosts and known hosts, which dockerode's does not. */
class SshAgent extends Agent {
  constructor(private readonly url: URL) {
    super({ keepAlive: true });
  }

  override createConnection(): Socket {
    const { username, port, hostname } = this.url;
    const ssh = [
      ...['ssh', '-T', '-o', 'BatchMode=yes', '-o', 'ConnectTimeout=20', '-o', 'ServerAliveInterval=15'],
      ...(username ? ['-l', decodeURIComponent(username)] : []),
      ...(port ? ['-p', port] : []),
      ...['--', addressOfHost(hostname), 'docker', 'system', 'dial-stdio'],
    ];
    // In a group of its own, it outlives a Ctrl+C, after which there is still clearing up to do.
    const child = spawn('/bin/sh', ['-c', OVER_ONE_SOCKET, 'sh', ...ssh], {
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
      detached: true,
    });
    const [, , errors, socket] = child.stdio as unknown as [null, null, Socket, Socket];
    let stderr = '';
    errors.unref().on('data', (chunk: Buffer) => {
      stderr += chunk.toString();
      const end = stderr.indexOf(`${FAILED}\n`);
      if (end >= 0) socket.destroy(new Error(lastLines(stderr.slice(0, end), 2).trim() || FAILED));
    });
    child.on('error', (error) => socket.destroy(error)).unref();
    return socket;
  }
}

function secureAgent({ folder, verify }: NonNullable<DaemonAddress['tls']>): SecureAgent {
  if (!isAbsolute(folder))
    throw new DevnetError('INVALID_SETTINGS', `The supervisor cannot find certificates in "${folder}"`, [
      'give DOCKER_CERT_PATH as an absolute path',
    ]);
  const [ca, cert, key] = ['ca', 'cert', 'key']
    .map((name) => join(folder, `${name}.pem`))
    .map((file) => (isFile(file) ? readFileSync(file) : undefined));
  return new SecureAgent({ ca, cert, key, rejectUnauthorized: verify, keepAlive: true });
}

function routeTo({ host, tls }: DaemonAddress): Docker.DockerOptions & { agent?: Agent } {
  if (host.startsWith('unix://')) return { socketPath: host.slice('unix://'.length) };
  const url = URL.canParse(host) ? new URL(host) : undefined;
  if (url?.protocol === 'ssh:' && url.hostname) return { host: 'docker', port: 80, agent: new SshAgent(url) };
  if (url?.protocol !== 'tcp:' || !url.hostname)
    throw new DevnetError('INVALID_SETTINGS', `"${host}" is not the address of a Docker daemon`, [
      'set DOCKER_HOST to unix://PATH, tcp://HOST:PORT or ssh://USER@HOST',
    ]);
  const [address, port] = [addressOfHost(url.hostname), url.port || (tls ? 2376 : 2375)];
  return { host: address, port, ...(tls && { protocol: 'https', agent: secureAgent(tls) }) };
}

export function connectTo(address: DaemonAddress): Docker {
  // dockerode fills these from the environment, unless they are given.
  const blank = { host: undefined, ca: undefined, cert: undefined, key: undefined, protocol: 'http' } as const;
  return new Docker({ ...blank, timeout: SILENCE_LIMIT_MS, ...routeTo(address) });
}
