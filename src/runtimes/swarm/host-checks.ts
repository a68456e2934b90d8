import { once } from 'node:events';
import { connect } from 'node:net';
import { DevnetError, systemCode } from '../../errors.js';
import { count } from '../../support/words.js';
import type { Host } from './hosts.js';
import { runJob } from './jobs.js';
import type { Manager } from './manager.js';

const REACH_TIMEOUT_MS = 10_000;
// 0A is the state of a socket that listens.
const PRINT_RESOURCES = `
while read -r name amount _; do [ "$name" = MemAvailable: ] && echo "memory $amount"; done </proc/meminfo
for table in /proc/net/tcp /proc/net/tcp6; do
  [ -r $table ] && while read -r _ address _ state _; do [ "$state" = 0A ] && echo "port \${address##*:}"; done <$table
done
true`;

interface Resources {
  freeMegabytes: number;
  takenPorts: Set<number>;
}

export async function readResources(manager: Manager, host: Host, image: string): Promise<Resources> {
  const output = await runJob(manager, { host, image, script: PRINT_RESOURCES });
  return {
    freeMegabytes: Math.floor(Number(/^memory (\d+)/m.exec(output)?.[1] ?? Infinity) / 1024),
    takenPorts: new Set(output.match(/(?<=^port )\w+/gm)?.map((hex) => parseInt(hex, 16))),
  };
}

export function assertMemory({ name }: Host, { freeMegabytes }: Resources, nodes: number, megabytesEach: number): void {
  if (nodes * megabytesEach <= freeMegabytes) return;
  throw new DevnetError(
    'LIMIT_EXCEEDED',
    `${name} has ${freeMegabytes} MB of memory free, and needs ${nodes * megabytesEach} MB for ${count(nodes, 'node')}`,
    ['ask for fewer nodes or less --memory', 'or add hosts to the swarm, or choose larger ones with --host-label'],
  );
}

/** Connects to a port that no node has yet. A refusal proves that the host can be reached. */
export async function assertReachable({ name, address }: Host, port: number): Promise<void> {
  const socket = connect({ host: address, port, signal: AbortSignal.timeout(REACH_TIMEOUT_MS) });
  try {
    await once(socket, 'connect');
  } catch (error) {
    const code = systemCode(error);
    if (code === 'ECONNREFUSED') return;
    throw new DevnetError(
      'DOCKER_UNAVAILABLE',
      `This machine cannot reach ${name} at ${address}, port ${port} (${code === 'ABORT_ERR' ? 'no answer' : code})`,
      [`let this machine through to the REST ports of ${name}, as with a VPN; or run aleo-devnet on one of the hosts`],
    );
  } finally {
    socket.destroy();
  }
}
