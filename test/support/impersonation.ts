import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { prerequisite } from './prerequisite.js';
import { ACCOUNTS, failureOf, ROOT } from './sandbox.js';

const HOST = 'aleo1tm8mt8r96fnya58zz2ws43ud7e4q2guktfujj8ye6zzfrstjpyysakpmdu';
const AS_HOST = { impersonate: HOST };
const BALL = 'masked_ball.aleo';

/** Calls as an address whose key nobody has, on the network of `describeCalls`. */
export function describeImpersonation(box, network) {
  const call = (...parameters) => network().execute(...parameters);
  const dry = (program, name, inputs, options = AS_HOST) => call(program, name, inputs, { ...options, dryRun: true });

  describe('impersonation', () => {
    const ready = prerequisite('an address without credits is not topped up', async () => {
      expect(await failureOf(network().fund(1, 2, AS_HOST))).toMatchObject({
        code: 'INSUFFICIENT_FUNDS',
        suggestions: [`run \`aleo-devnet fund ${HOST} 2\``],
      });
      const path = join(ROOT, 'test/fixtures/impersonation', BALL);
      await Promise.all([network().deploy(path), network().fund(HOST, 20_000, { as: 1 })]);
    });

    test('the address is the signer everywhere, and the caller only outermost; plain calls stay plain', async () => {
      await ready();
      const ball = await network().address(BALL);
      const asked = await dry(BALL, 'ask', ['who']);
      expect([asked.impersonated, asked.outputs, asked.trace.calls[0].outputs]).toEqual([
        HOST,
        [HOST, ball],
        [HOST, ball],
      ]);
      const plain = await dry(BALL, 'ask', ['who'], {});
      expect([plain.impersonated, plain.outputs]).toEqual([undefined, [ACCOUNTS[0].address, ball]]);
      expect([asked.fee, asked.publicFee]).toEqual([plain.fee, plain.publicFee]);

      // A dynamic target stays loaded, and must not keep the address of an earlier call.
      for (const [impersonate, address] of [
        [HOST, HOST],
        [BALL, ball],
      ]) {
        const { changes } = await dry('relay_station', 'tally', ['coin_purse', 1], { impersonate, changes: true });
        expect(changes).toContainEqual(expect.objectContaining({ mapping: 'minted', key: address }));
      }
    });

    test("a halt names the program's own instruction, and the way past it", async () => {
      await ready();
      for (const options of [{}, { impersonate: BALL }]) {
        const { message, suggestions } = await failureOf(dry(BALL, 'host_only', [1], options));
        expect(message).toContain('host_only halted at `assert.eq r1 true`');
        expect(suggestions[0]).toBe(`send it with --impersonate ${HOST}`);
      }
      const { message } = await failureOf(dry('credits', 'bond_public', [HOST, HOST, 10_000_000_000]));
      expect(message).toContain('halted at `assert.neq self.caller r0`');
    });

    test('its credits move, through static and dynamic calls, and tx tells all of it again', async () => {
      await ready();
      const ball = await network().address(BALL);
      const entered = await box.json(`execute ${BALL} enter 5u64 --impersonate ${HOST} --as 2 --changes`);
      expect(entered).toMatchObject({ status: 'accepted', impersonated: HOST, decoded: [{ owner: HOST }] });
      expect(entered.changes).toEqual([
        expect.objectContaining({ key: HOST, before: '20000000000u64', after: '19999999990u64' }),
        expect.objectContaining({ key: ball, before: null, after: '9u64' }),
      ]);
      expect(await box.json(`tx ${entered.transactionId}`)).toMatchObject({
        ...{ signer: HOST, impersonated: HOST, feePayer: ACCOUNTS[2].address },
        ...{ records: entered.records, outputs: entered.outputs },
      });
    });

    test('outermost calls of credits.aleo are its own, and a rejection has its values', async () => {
      await ready();
      const [ticket, hidden, bonded, rejected] = await Promise.all([
        call(BALL, 'host_only', [7], AS_HOST),
        call('credits', 'transfer_public_to_private', [ACCOUNTS[9].address, 3], { impersonate: BALL, changes: true }),
        dry('credits', 'bond_public', [ACCOUNTS[0].address, HOST, 10_000_000_000], { ...AS_HOST, changes: true }),
        failureOf(call('credits', 'transfer_public', [BALL, 30_000_000_000], AS_HOST)),
      ]);
      expect(ticket.decoded).toMatchObject([{ owner: HOST, r1: 7 }, 7]);
      expect(ticket.records).toEqual([expect.stringContaining('_version: 1u8.public')]);
      expect(hidden.decoded).toMatchObject([{ owner: ACCOUNTS[9].address, microcredits: 3n }]);
      expect(hidden.changes).toMatchObject([{ before: '9u64', after: '6u64' }]);
      expect(bonded.changes).toContainEqual(expect.objectContaining({ mapping: 'bonded', key: HOST }));
      expect(rejected).toMatchObject({ code: 'TRANSACTION_REJECTED', details: { impersonated: HOST } });
      expect(rejected.message).toContain(`impersonating ${HOST}, was rejected`);
      expect(rejected.message).toContain(`credits.aleo/account[${HOST}]`);
    });

    test("no record is spent, be it the address's or the payer's", async () => {
      await ready();
      for (const owner of [HOST, ACCOUNTS[0].address]) {
        const [coin] = (await dry('coin_purse', 'mint', [owner, 9])).outputs;
        for (const spending of [
          ['coin_purse', 'spend', [coin, 1]],
          ['relay_station', 'pay', ['coin_purse', coin, 1]],
        ])
          expect((await failureOf(call(...spending, AS_HOST))).message).toContain(`cannot be done as ${HOST}`);
      }
    });
  });
}
