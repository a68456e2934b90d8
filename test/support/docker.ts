import Docker from 'dockerode';

if (!process.env.TEST_DOCKER_HOST)
  throw new Error('These tests need a daemon of their own: run them with `npm run test:all`');

export const docker = new Docker({ socketPath: process.env.TEST_DOCKER_HOST.replace('unix://', '') });

/** The containers and networks of a sandbox. */
export async function dockerThings(box) {
  const things = [...(await docker.listContainers({ all: true })), ...(await docker.listNetworks())];
  return things.filter(({ Labels }) => Labels?.['aleo-devnet.folder']?.startsWith(box.root));
}
