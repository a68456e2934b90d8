import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { expectOneChain } from '../support/contract.js';
import { dice, manyMappings } from '../support/newer-programs.js';
import { ACCOUNTS, failureOf, FAST_HEIGHTS, rest, sandbox, SNARKOS } from '../support/sandbox.js';

const VERSION = '4.12.0';
const NEWER = SNARKOS.replace('4.9.1', VERSION);

async function versionsOfNodes(net) {
  const { nodes } = await net.status();
  return Promise.all(nodes.map(async ({ endpoint }) => (await rest(endpoint, 'version')).version));
}

describe.skipIf(!existsSync(NEWER))(
  `snarkOS, once \`engine install snarkos --snarkos-version ${VERSION}\` has built it`,
  () => {
    test('four validators reach V22, and take what only V22 takes', async () => {
      const box = sandbox()
        .withSample()
        .write({ 'newer/many.aleo': manyMappings(40), 'newer/dice.aleo': dice('seeded') });
      const net = await box.start({
        validators: 4,
        snarkosVersion: VERSION,
        consensusHeights: FAST_HEIGHTS,
        consensusVersion: 22,
        deploy: ['newer', 'box_office'],
      });
      expect(await net.status()).toMatchObject({ engineVersion: VERSION, consensusVersion: 22 });
      await net.snapshots.save('deployed');
      await net.execute('many_mappings', 'store', [7]);
      expect(await net.mapping('many_mappings', 'm39', 0)).toBe('7u64');
      expect((await net.execute('dice_thrower_seeded', 'seeded', [1])).status).toBe('accepted');
      expect((await failureOf(net.execute('box_office', 'sell', [ACCOUNTS[1], 1]))).message).toMatch(
        /failed at `get .*: /,
      );

      await net.snapshots.restore('deployed');
      expect(await net.entries('many_mappings', 'm39')).toEqual([]);
      await net.node('validator-1').kill();
      await net.advance(2);
      await expectOneChain(net);
    });

    test('a network of 4.9.1 rolls onto it with its chain, starts again, and takes its earlier snapshot', async () => {
      const box = sandbox();
      const net = await box.start({ validators: 4, consensusHeights: FAST_HEIGHTS });
      const balance = (on) => on.mapping('credits', 'account', ACCOUNTS[20]);
      await net.fund(20, 1);
      await net.snapshots.save('before');
      expect((await box.json(['node', 'restart', '--all', '--snarkos', NEWER])).stderr).toContain(
        'all restart at once',
      );
      expect(await versionsOfNodes(net)).toEqual(Array(4).fill(VERSION));
      await net.fund(20, 1);
      await net.stop();

      const again = await box.start();
      expect(await again.status()).toMatchObject({ engineVersion: VERSION, consensusVersion: 19 });
      expect(await balance(again)).toBe('2000000u64');
      await again.snapshots.restore('before');
      expect(await balance(again)).toBe('1000000u64');
      await expectOneChain(again);
    });
  },
);
