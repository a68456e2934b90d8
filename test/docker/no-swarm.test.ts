import { expect, test } from 'vitest';
import '../support/docker.js';
import { sandbox } from '../support/sandbox.js';

test('a daemon that is in no swarm is named, with the way to make one', async () => {
  const { code, message, suggestions } = await sandbox().error('start --detach --runtime swarm --image any');
  expect([code, suggestions[0]]).toEqual(['DOCKER_UNAVAILABLE', expect.stringContaining('docker swarm init')]);
  expect(message).toContain(`(${process.env.TEST_DOCKER_HOST}) is not part of a swarm`);
});
