import { beforeAll, expect, test } from 'vitest';
import { expectOneChain } from '../support/contract.js';
import { prerequisite } from '../support/prerequisite.js';
import { ACCOUNTS, FAST_HEIGHTS, sharedSandbox } from '../support/sandbox.js';

const box = sharedSandbox();
const FOUNDERS = [0, 1, 2, 3].map((index) => `validator-${index}`);
const names = async () => (await net.status()).nodes.map((node) => node.name);
const formatOf = () => JSON.parse(box.read('.devnet/default/network.json')).format;
const LONG = { timeout: 20 * 60_000 };
let net;

beforeAll(async () => {
  net = await box.start({ validators: 4, consensusHeights: FAST_HEIGHTS });
  await net.snapshots.save('founders');
});

const stakeMoved = prerequisite(
  'stake that is moved shows as a change, with the round from which it counts',
  async () => {
    const { changes } = await box.json('stake delegate validator-1 250000000');
    const { members, round } = await box.json('stake');
    expect(members.map(({ account, share }) => [account, share.toFixed(2)])).toEqual(
      [0, 1, 2, 3].map((account) => [account, '0.25']),
    );
    expect(changes).toMatchObject([{ account: 1, address: ACCOUNTS[1].address }]);
    expect(changes[0].round - round).toBeGreaterThan(60);
    await box.json('stake bond 50000000 --as 30');

    expect((await box.error('stake delegate 2 20000 --as validator-0')).message).toContain('is a validator');
    expect((await box.error('stake bond 5 --as 31')).message).toContain('needs 10,000,000 credits');
    expect(formatOf()).toBe(1);
  },
);

const joined = prerequisite('a validator and a client join, and stake counts from the chain', LONG, async () => {
  await stakeMoved();
  expect((await box.json('node add validator')).node).toMatchObject({ name: 'validator-4', state: 'running' });
  expect(await net.addNode('client')).toMatchObject({ name: 'client-0', role: 'client' });
  await expectOneChain(net);
  const targets = JSON.parse(box.read('.devnet/default/prometheus-targets.json'));
  expect(targets.map(({ labels }) => labels.node)).toEqual([...FOUNDERS, 'validator-4']);

  // Of 1,060 million credits, account 30 has 50 and no node.
  const { stake, nodes } = await net.status();
  expect(stake.connected).toBeCloseTo(1010 / 1060, 2);
  expect(nodes[1].stakeShare).toBeCloseTo(437.5 / 1060, 2);
  expect((await box.json('node pause validator-1')).stderr).toContain('no blocks will come');
  await net.node('validator-1').resume();
});

test('they survive a stop and a snapshot, and leave for good', LONG, async () => {
  await joined();
  const all = [...FOUNDERS, 'validator-4', 'client-0'];
  await net.snapshots.save('grown');
  await net.stop();
  net = await box.start({ validators: 4 });
  expect([await names(), formatOf()]).toEqual([all, 2]);

  await box.json('node remove client-0');
  await box.json('node remove validator-4');
  expect((await net.stake.show()).members.map((member) => member.account)).toEqual([0, 1, 2, 3, 30]);
  expect(await names()).toEqual(FOUNDERS);
  await net.advance(1);

  await net.snapshots.restore('grown');
  expect(await names()).toEqual(all);
  await expectOneChain(net);
  await net.snapshots.restore('founders');
  expect([await names(), formatOf()]).toEqual([FOUNDERS, 1]);
  expect((await box.error('node remove validator-3', 2)).code).toBe('TOO_FEW_VALIDATORS');
  await net.stop();
  await box.expectNothingLeft();
});
