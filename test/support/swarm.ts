import { join } from 'node:path';
import Docker from 'dockerode';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { eventually } from './sandbox.js';

export const IMAGE = 'engines:local';
export const HOSTS = ['host1', 'host2'];

export const socketOf = (host) => join(process.env.TEST_SWARM, host, 'docker.sock');
export const daemonOf = (host) => new Docker({ socketPath: socketOf(host) });
export const manager = daemonOf('host1');

const power = (state, host) => execa(join(process.env.TEST_SWARM, 'power'), [state, host]);

async function swarmNode(host) {
  return (await manager.listNodes()).find(({ Description }) => Description.Hostname === host);
}

/** Cuts a host's power. Gives the way to switch it on again, which the end of the test does at the latest. */
export async function switchOff(host) {
  await power('off', host);
  let back;
  const switchOn = async () => {
    await (back ??= power('on', host));
    await eventually(async () => expect((await swarmNode(host)).Status.State).toBe('ready'));
  };
  onTestFinished(switchOn);
  return switchOn;
}

export async function updateHost(host, changes) {
  // The swarm refuses a change if it has made one of its own in between.
  await eventually(async () => {
    const { ID, Version, Spec } = await swarmNode(host);
    await manager.getNode(ID).update({ ...Spec, ...changes, version: Version.Index });
  });
}

/** Gives the image another name, on some hosts. */
export async function tagImage(tag, hosts = HOSTS) {
  for (const host of hosts) await daemonOf(host).getImage(IMAGE).tag({ repo: 'engines', tag });
  return `engines:${tag}`;
}

/** Every service, config, volume and container that there is, as its kind and its labels. */
export async function swarmThings(hosts = HOSTS) {
  const things = [
    ...(await manager.listServices()).map(({ Spec }) => ({ kind: 'service', labels: Spec.Labels })),
    ...(await manager.listConfigs()).map(({ Spec }) => ({ kind: 'config', labels: Spec.Labels })),
  ];
  for (const host of hosts) {
    const { Volumes } = await daemonOf(host).listVolumes();
    things.push(...(Volumes ?? []).map(({ Labels }) => ({ kind: 'volume', labels: Labels })));
    const containers = await daemonOf(host).listContainers({ all: true });
    things.push(...containers.map(({ Labels }) => ({ kind: 'container', labels: Labels })));
  }
  return things;
}

export function expectEmptySwarm(hosts = HOSTS) {
  return eventually(async () => expect(await swarmThings(hosts)).toEqual([]), 30);
}
