import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type Docker from 'dockerode';
import { digestOf, filesBelow } from '../../support/files.js';
import { SCRATCH_MOUNT } from '../docker/container.js';
import { ignoreStatus } from '../docker/daemon.js';
import type { Manager } from './manager.js';

/** Sends the files of a scratch folder, such as the genesis block, to the swarm. Equal files share one config. */
export async function uploadConfigs(manager: Manager, scratchDir: string): Promise<Docker.ConfigReference[]> {
  const references: Docker.ConfigReference[] = [];
  for (const file of filesBelow(scratchDir)) {
    const Data = readFileSync(join(scratchDir, file), 'base64');
    const Name = `${manager.prefix}-${digestOf(Data)}`;
    const { ID } = await manager.ask(async (docker) => {
      await docker.createConfig({ Name, Data, Labels: manager.labels() }).catch(ignoreStatus(409));
      return docker.getConfig(Name).inspect();
    });
    const File = { Name: `${SCRATCH_MOUNT}/${file}`, UID: '0', GID: '0', Mode: 0o444 };
    references.push({ ConfigID: ID, ConfigName: Name, File });
  }
  return references;
}

/** Removes the network's configs, but for those that a service still uses. */
export function removeConfigs(manager: Manager): Promise<void> {
  return manager.ask(async (docker) => {
    for (const { ID } of await docker.listConfigs(manager.owned()))
      await docker.getConfig(ID).remove().catch(ignoreStatus(400, 404));
  });
}
