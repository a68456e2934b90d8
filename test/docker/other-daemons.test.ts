import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test, vi } from 'vitest';
import { createLinks } from '../../src/runtimes/docker/links.js';
import { CLI, ROOT, sandbox } from '../support/sandbox.js';

test("under userns-remap, a node gets its heights, and writes its ledger as the user's own", async () => {
  const box = sandbox();
  const script = `export DOCKER_HOST=$TEST_DOCKER_HOST
    "$0" start --detach --runtime docker --cold --no-warm-builder --consensus-version 12 --json || exit
    eval "$("$0" env)"
    curl -sS -o version "$ENDPOINT/v2/testnet/consensus_version"
    "$0" stop >&2`;
  const { stdout } = await execa('bash', [join(ROOT, 'scripts/with-docker.sh'), 'sh', '-c', script, CLI], {
    cwd: box.dir,
    env: { ...box.env, REMAP_USERS: '1' },
  });
  expect(JSON.parse(stdout)).toMatchObject({ runtime: 'docker', height: 22 });
  expect(box.read('version').trim()).toBe('12');
  const ledger = box.path('.devnet/default/chain/devnode/ledger');
  expect(new Set(readdirSync(ledger).map((name) => statSync(join(ledger, name)).uid))).toEqual(
    new Set([process.getuid()]),
  );
});

test.each([
  'Pool overlaps with other one on this address space',
  'subnet 10.213.0.0/29 is already used on the host or by another config',
])('another subnet is tried after "%s"', async (refusal) => {
  const createNetwork = vi.fn().mockRejectedValueOnce(new Error(refusal));
  const nodes = ['a', 'b'].map((name, index) => ({ name, index }));
  expect(await createLinks({ createNetwork }, nodes, 'prefix', {})).toHaveLength(1);
  expect(createNetwork).toHaveBeenCalledTimes(2);
});
