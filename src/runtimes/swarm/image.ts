import type { EngineProvider, ResolvedEngine, Executable } from '../../config/placement.js';
import { DevnetError } from '../../errors.js';
import type { Control } from '../../events.js';
import { mapLimited } from '../../support/async.js';
import { packagePath } from '../../support/files.js';
import { lastLines } from '../../support/words.js';
import { SCRATCH_MOUNT } from '../docker/container.js';
import type { ProgramChoice } from '../runtime.js';
import { uploadConfigs, removeConfigs } from './configs.js';
import { hasLabel, assignedHost, listHosts, availableHosts, type Host } from './hosts.js';
import { JOBS_AT_ONCE, runJob } from './jobs.js';
import { Manager } from './manager.js';
import { adoptOwner } from './owner.js';
import { readRecord, type SwarmRecord } from './record.js';

const PULL_TIMEOUT_MS = 20 * 60_000;
const RUN_ARGUMENTS = 'exec "$@"';

/** Gives the hosts that hold the chain or, for a fresh chain, all that may get a node. */
async function hostsInUse(manager: Manager, { emit }: Control, label?: string, record?: SwarmRecord): Promise<Host[]> {
  const hosts = await listHosts(manager);
  const assigned = Object.entries(record?.seats ?? {}).map(([node, assignment]) =>
    assignedHost(hosts, node, assignment),
  );
  if (assigned.length > 0) return [...new Set(assigned)];
  const available = availableHosts(hosts, label);
  for (const { name, trouble } of hosts.filter((host) => host.trouble && hasLabel(host, label)))
    emit({ type: 'warning', message: `${name} ${trouble}, and gets no node` });
  return available;
}

/** Proves that every host has the image, and the same engine in it. */
export async function provideImage(
  engine: EngineProvider,
  folder: string,
  control: Control,
  { image, hostLabel, keepsChain }: ProgramChoice,
): Promise<ResolvedEngine> {
  if (!image) {
    throw new DevnetError('INVALID_SETTINGS', "A swarm's hosts cannot run an engine from this machine", [
      `add --image REF, with ${engine.binaryName} and /bin/sh in it, which every host has or can pull`,
      `to build one: docker build --target ${engine.kind} -t REF ${packagePath('templates/docker')}`,
    ]);
  }
  const { signal } = control;
  const record = keepsChain ? readRecord(folder) : undefined;
  const manager = Manager.find(folder, record);
  await adoptOwner(manager, record);
  const hosts = await hostsInUse(manager, control, hostLabel, record);

  control.emit({ type: 'phase', title: `Checking ${image} on ${hosts.map(({ name }) => name).join(', ')}` });
  const job = { image, script: RUN_ARGUMENTS, signal };
  const answers = await mapLimited(hosts, JOBS_AT_ONCE, async (host) => ({
    host,
    banner: await runJob(manager, { ...job, host, args: [engine.binaryName, '--version'], timeoutMs: PULL_TIMEOUT_MS }),
  }));
  const [{ host, banner }] = answers as [(typeof answers)[number]];
  const odd = answers.find((answer) => answer.banner !== banner);
  if (odd) {
    const lines = [{ host, banner }, odd].map((each) => `  ${each.host.name}: ${lastLines(each.banner, 1).trim()}`);
    throw new DevnetError('ENGINE_UNUSABLE', `${image} is not the same on every host:\n${lines.join('\n')}`, [
      'pull it again on those hosts, or name it by its digest',
    ]);
  }

  const run: Executable['run'] = async (scratchDir, invoke) => {
    const { args, env } = invoke(SCRATCH_MOUNT);
    try {
      const configs = await uploadConfigs(manager, scratchDir);
      return await runJob(manager, { ...job, host, args: [engine.binaryName, ...args], env, configs });
    } finally {
      await removeConfigs(manager);
    }
  };
  // A manager cannot tell the id of an image on another host, so the engine's version text stands in for it.
  const stamp = `${image}\n${banner}`;
  const label = `The image ${image} on ${host.name}`;
  return { program: image, build: await engine.inspect({ label, stamp, contentId: async () => stamp, run }) };
}
