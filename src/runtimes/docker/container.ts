import { Writable } from 'node:stream';
import type Docker from 'dockerode';
import { messageOf } from '../../errors.js';
import { settlesWithin } from '../../support/async.js';
import type { NodeHandle, Usage } from '../runtime.js';
import { unlessGone } from './daemon.js';

export const CHAIN_MOUNT = '/chain';
export const SCRATCH_MOUNT = '/scratch';

export type OnOutput = (chunk: Buffer) => void;

export function toEnvList(env: Record<string, string>): string[] {
  return Object.entries({ HOME: SCRATCH_MOUNT, NO_COLOR: '1', ...env }).map(([name, value]) => `${name}=${value}`);
}

function usageReader(container: Docker.Container): () => Promise<Usage> {
  let previous = { cpuNs: 0, at: 0 };
  return async () => {
    const { cpu_stats: cpu, memory_stats: memory } = await container.stats({ stream: false, 'one-shot': true });
    const now = { cpuNs: cpu.cpu_usage.total_usage, at: performance.now() };
    const cpuPercent = previous.at === 0 ? 0 : (now.cpuNs - previous.cpuNs) / 10_000 / (now.at - previous.at);
    previous = now;
    return { cpuPercent, memoryBytes: (memory.usage ?? 0) - (memory.stats?.inactive_file ?? 0) };
  };
}

/** Docker frames standard output and standard error into one stream. This passes on the bytes of both. */
export function forwardOutput(modem: Docker['modem'], stream: NodeJS.ReadableStream, onOutput: OnOutput): void {
  const sink = new Writable({ write: (chunk: Buffer, _encoding, done) => done(void onOutput(chunk)) });
  modem.demuxStream(stream, sink, sink);
}

/** Starts a created container, and removes it when it ends. */
export async function runContainer(container: Docker.Container, onOutput: OnOutput): Promise<NodeHandle> {
  const stream = await container.attach({ stream: true, stdout: true, stderr: true });
  const drained = new Promise((resolve) => stream.on('end', resolve).on('error', resolve));
  forwardOutput(container.modem, stream, onOutput);
  await container.start();

  const waitAndRemove = async (): Promise<string> => {
    try {
      const { StatusCode } = (await container.wait()) as { StatusCode: number };
      const { State } = await container.inspect();
      await settlesWithin(drained, 300);
      return `exit code ${StatusCode}${State.OOMKilled ? ' (out of memory)' : ''}`;
    } finally {
      // If this fails, the node's next start or the network's stop removes it.
      await container.remove({ force: true }).catch(() => undefined);
    }
  };
  return {
    containerId: container.id,
    ended: waitAndRemove().catch((error: unknown) => `its container lost (${messageOf(error).trim()})`),
    signal: (signal) => container.kill({ signal }).catch(unlessGone),
    pause: () => container.pause(),
    resume: () => container.unpause().catch(unlessGone),
    usage: usageReader(container),
  };
}
