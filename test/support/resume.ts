import { join } from 'node:path';
import { expect } from 'vitest';
import { program } from './programs.js';
import { rest, ROOT } from './sandbox.js';

export async function deploymentsSince(net, height) {
  const { endpoint } = await net.status();
  const found = [];
  for (let next = height + 1; next <= (await rest(endpoint, 'block/height/latest')); next++) {
    for (const { status, transaction, rejected } of (await rest(endpoint, `block/${next}`)).transactions) {
      const { deployment } = rejected ?? transaction;
      if (deployment) found.push(`${/program (\S+);/.exec(deployment.program)[1]} ${status}`);
    }
  }
  return found;
}

/** Kills a deploy of three programs at the second broadcast, runs it again, and counts what the chain was paid for. */
export async function expectResumesAfterKill(box, net, moment) {
  const names = [0, 1, 2].map((index) => `killed_${moment}_${index}`);
  box.write(
    Object.fromEntries(
      names.map((name, index) => [`${moment}/${name}.aleo`, program(name, { imports: names.slice(0, index) })]),
    ),
  );
  const { height } = await net.status();

  const killed = await box.spawn(`deploy ${moment}`, {
    node: ['--import', join(ROOT, 'test/support/die-at-broadcast.js')],
    env: { DIE_AT: `${moment}:2` },
  });
  expect(killed.signal, killed.stderr).toBe('SIGKILL');
  const { programs } = await box.json(`deploy ${moment}`);

  expect(programs.map((each) => each.action)).toEqual(['skip', 'skip', 'deploy']);
  await net.advance(2);
  expect(await deploymentsSince(net, height)).toEqual(names.map((name) => `${name}.aleo accepted`));
}
