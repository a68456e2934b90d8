import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { expectOnChain, sending } from '../support/load.js';
import { FAST_HEIGHTS, rest, sandbox } from '../support/sandbox.js';

test('a load is counted rightly while one validator is stopped, and then all are paused', async () => {
  const net = await sandbox().start({ validators: 4, consensusHeights: FAST_HEIGHTS });
  const { nodes, endpoint, height } = await net.status();
  const all = (action) => Promise.all(nodes.slice(0, 3).map(({ name }) => net.node(name)[action]()));

  const { report: running } = await sending(net, { rate: 4, duration: 6, accounts: 4 });
  await net.node('validator-3').stop();
  await all('pause');
  await sleep(3000);
  await all('resume');
  await net.node('validator-3').start();
  const report = await running;

  // The stopped validator may have taken some with it, but the report must know which.
  expect(report).toMatchObject({ sent: 24, rejected: 0, aborted: 0, refused: 0, lost: 24 - report.accepted });
  expect(report.accepted).toBeGreaterThan(12);
  expect(report.blocks.max).toBeGreaterThan(1);
  await expectOnChain(net, report);
  expect(report.ids.lost).toHaveLength(report.lost);

  const inBlocks = new Set();
  const last = await rest(endpoint, 'block/height/latest');
  for (let next = height + 1; next <= last; next++)
    for (const { transaction } of (await rest(endpoint, `block/${next}`)).transactions) inBlocks.add(transaction.id);
  expect([...report.ids.accepted, ...report.ids.lost].filter((id) => inBlocks.has(id))).toEqual(report.ids.accepted);
});
