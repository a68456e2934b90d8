import { expect, test } from 'vitest';
import { expectOneChain } from '../support/contract.js';
import { program } from '../support/programs.js';
import { eventually, failureOf, ownPorts, rest, sandbox, SNARKOS, summary } from '../support/sandbox.js';
import { standInSnarkos } from '../support/stand-ins.js';

/** Ready at the first block, for tests that do not care about the version. */
const AT_ONCE = { consensusVersion: 1 };

/** Each validator is connected to exactly so many others. */
async function expectPeers(net, count) {
  const { nodes, network } = await net.status();
  const validators = nodes.filter(({ role }) => role === 'validator');
  await eventually(async () => {
    const counts = await Promise.all(
      validators.map(({ endpoint }) => rest(endpoint, 'connections/bft/count', network)),
    );
    expect(counts).toEqual(Array(count + 1).fill(count));
  });
}

test("a line of Leo's starts five validators and a client on mainnet, beside a canary network that they never meet", async () => {
  const box = sandbox();
  const leoLine = `start --detach --snarkos ${SNARKOS} --snarkos-features test_network --snarkos-version 4.9.1 --num-validators 5 --num-clients 1 -n 0 -s ./chains -c -y -v 0 ${ownPorts().flags}`;
  const [mainnet, canary] = await Promise.all([
    box.json(`${leoLine} --consensus-version 1 --no-warm-builder`),
    box.start({ ...AT_ONCE, validators: 4, network: 'canary' }),
  ]);

  expect(mainnet.nodes.map((node) => node.name)).toEqual(
    [0, 1, 2, 3, 4].map((index) => `validator-${index}`).concat('client-0'),
  );
  await using inChains = await box.start({ storage: 'chains' });
  try {
    await expectOneChain(inChains);
    await expectOneChain(canary);
    await expectPeers(inChains, 4);
    await expectPeers(canary, 3);
    expect((await failureOf(canary.deploy('anything'))).code).toBe('UNSUPPORTED');
  } finally {
    await inChains.stop();
  }
});

test('programs without a constructor land on validators, and the whole chain is cached for the next start', async () => {
  const names = ['old_program_a', 'old_program_b', 'old_program_c'];
  const box = sandbox().write(
    Object.fromEntries(names.map((name) => [`${name}.aleo`, program(name, { guard: null })])),
  );
  const options = { validators: 4, network: 'mainnet', deploy: ['.'] };
  await using net = await box.start(options);

  expect(summary(net.started)).toEqual(
    [0, 1].flatMap((edition) => names.map((name) => `${name}.aleo deploy ${edition}`)),
  );
  expect(await net.status()).toMatchObject({
    consensusVersion: 19,
    consensusHeights: expect.arrayContaining([11, 16, 26]),
  });
  expect((await net.execute('old_program_b', 'main', ['1u32'])).outputs).toEqual(['2u32']);
  await net.stop();

  await using warm = await box.start({ ...options, name: 'warm', clients: 1 });
  expect([warm.started.from, await warm.edition('old_program_c')]).toEqual(['cache', 1]);
  await expectOneChain(warm);
});

test('a rolling restart moves every node to a new binary with a quorum throughout, and backs out of a bad one', async () => {
  const box = sandbox().write({ 'next/snarkos': `#!/bin/sh\necho "the next binary"\nexec "${SNARKOS}" "$@"\n` }, 0o755);
  await using net = await box.start({ ...AT_ONCE, validators: 4 });
  const before = await net.status();

  const rolling = box.json('node restart --all --snarkos next/snarkos');
  const answering = [];
  for (
    let done = false;
    !done;
    done = await Promise.race([rolling.then(() => true), new Promise((resolve) => setTimeout(resolve, 300, false))])
  ) {
    answering.push((await net.status()).nodes.filter((node) => node.state === 'running').length);
  }
  const after = await rolling;
  expect(Math.min(...answering)).toBeGreaterThanOrEqual(3);
  expect(after.height).toBeGreaterThanOrEqual(before.height + 4);
  for (const { name } of after.nodes) expect(box.read(`.devnet/default/logs/${name}.log`)).toContain('the next binary');
  expect(JSON.parse(box.read('.devnet/default/network.json')).snarkos).toBe(box.path('next/snarkos'));

  standInSnarkos(box, 'rejects-flag');
  expect((await box.error('node restart --all --snarkos ./snarkos-rejects-flag')).message).toContain(
    'unexpected argument',
  );
  await net.advance(1);
  await expectOneChain(net);
});
