import { once } from 'node:events';
import { mkdir, symlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import type { Placement } from '../../config/placement.js';
import { hostAndPort, LOOPBACK, type NodeId, type PortKind } from '../../config/topology.js';
import { DevnetError } from '../../errors.js';
import { poll } from '../../support/async.js';
import { homeFolder } from '../../support/home.js';
import { isSuspended, killOrphansOf, recordOf, signalGroup } from '../../support/processes.js';
import type { Launch, Launcher, NodeHandle, RuntimeSettings } from '../runtime.js';
import { SlowLink } from './slow-link.js';

// The shell becomes the node, under the same pid, once it reads a line. If we die before sending one, it just ends.
const WAIT_THEN_RUN = 'read -r _ && exec "$@" </dev/null 2>&1';

/** macOS drops its loader's variables when it starts the system's shell, so they are set again after that. */
export function withLibraryPaths(program: string, env = process.env): string[] {
  const variables = Object.entries(env).filter(([name]) => name.startsWith('DYLD_'));
  // `env` would take such a path for one more variable.
  if (variables.length === 0 || program.includes('=')) return [program];
  return ['/usr/bin/env', ...variables.map(([name, value]) => `${name}=${value}`), program];
}

/** Links a folder of the user's home into a node's. With a home that cannot be written, the node keeps its own. */
async function share(folder: string, nodeHome: string): Promise<void> {
  const [own, link] = [join(homeFolder(), folder), join(nodeHome, folder)];
  await mkdir(dirname(link), { recursive: true });
  await mkdir(own, { recursive: true })
    .then(() => symlink(own, link))
    .catch(() => undefined);
}

/** Runs each node as a process that leads a group of its own. */
export class ProcessLauncher implements Launcher {
  private readonly slowLinks = new Map<string, SlowLink>();

  constructor(private readonly settings: RuntimeSettings) {}

  async launch(launch: Launch): Promise<NodeHandle> {
    const { args, env, ownHome } = launch.invoke(await this.place(launch));
    for (const folder of ownHome?.sharing ?? []) await share(folder, launch.scratchDir);
    // execa takes any descriptor, though its types list only the first few.
    const log = launch.log.descriptor as 3;
    const program = withLibraryPaths(launch.program, { ...process.env, ...launch.variables });
    const child = execa('/bin/sh', ['-c', WAIT_THEN_RUN, 'sh', ...program, ...args], {
      cwd: launch.chainDir,
      env: { ...env, ...launch.variables, NO_COLOR: '1', ...(ownHome && { HOME: launch.scratchDir }) },
      stdio: ['pipe', log, 'ignore'],
      detached: true,
      reject: false,
    });
    const { pid } = child;
    if (pid === undefined)
      throw new DevnetError('NODE_FAILED', `${launch.node.name} could not be started: ${(await child).shortMessage}`, [
        'run `aleo-devnet doctor`',
      ]);

    let alive = true;
    const send = (signal: NodeJS.Signals): void => void (alive && signalGroup(pid, signal));
    const ended = once(child, 'exit').then(([code, signal]) => {
      alive = false;
      killOrphansOf(pid);
      return signal ? `signal ${signal}` : `exit code ${code}`;
    });
    await launch.recordProcess(recordOf(pid)).catch((error: unknown) => {
      child.stdin.end();
      throw error;
    });
    child.stdin.end('\n');

    return {
      pid,
      ended,
      signal: async (signal) => send(signal),
      async pause() {
        send('SIGSTOP');
        await poll(() => !alive || isSuspended(pid), { intervalMs: 5, timeoutMs: 2000 });
      },
      resume: async () => send('SIGCONT'),
      async usage() {
        const { cpu, memory } = await (await import('pidusage')).default(pid);
        return { cpuPercent: cpu, memoryBytes: memory };
      },
    };
  }

  async setMembers(nodes: NodeId[]): Promise<void> {
    this.settings.nodes = nodes;
    for (const [name, link] of this.slowLinks) {
      if (nodes.some((node) => node.name === name)) continue;
      link.close();
      this.slowLinks.delete(name);
    }
  }

  bftAddressesOf(node: NodeId): string[] {
    const hosts = [LOOPBACK, ...[...this.slowLinks.values()].map((link) => link.peersHost)];
    return hosts.map((host) => hostAndPort(host, this.settings.portOf(node, 'bft')));
  }

  delay({ name, index }: NodeId, milliseconds: number): boolean {
    const known = this.slowLinks.get(name);
    if (!known && milliseconds === 0) return true;
    this.slowLinks.set(name, Object.assign(known ?? new SlowLink(index), { milliseconds }));
    return known !== undefined;
  }

  delayOf(name: string): number | undefined {
    return this.slowLinks.get(name)?.milliseconds || undefined;
  }

  private async place({ node, restPort, chainDir, scratchDir }: Launch): Promise<Placement> {
    const { host, portOf, nodes } = this.settings;
    const address = (of: NodeId, kind: PortKind, at = LOOPBACK): string => hostAndPort(at, portOf(of, kind));
    const peers = nodes.filter((id) => id.name !== node.name);
    const link = this.slowLinks.get(node.name);
    const bftPorts = peers.filter((id) => id.role === 'validator').map((id) => portOf(id, 'bft'));
    await link?.open(portOf(node, 'bft'), bftPorts);
    return {
      listen: {
        rest: hostAndPort(host, restPort),
        node: address(node, 'node'),
        bft: address(node, 'bft', link?.ownHost),
        metrics: address(node, 'metrics'),
      },
      peers: peers.map((id) => ({ id, node: address(id, 'node'), bft: address(id, 'bft', link?.peersHost) })),
      chainDir,
      scratchDir,
    };
  }
}
