// A call asks only for what it cannot know, and never takes an outdated program for the present one.
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { program } from '../support/programs.js';
import { ACCOUNTS, eventually, failureOf, sandbox, sharedSandbox } from '../support/sandbox.js';

const NOTES = `record note:
    owner as address.private;
function give:
    input r0 as address.private;
    cast r0 into r1 as note.record;
    output r1 as note.record;
function burn:
    input r0 as note.record;
`;
const adder = (version) => ({ 'adder.aleo': program('adding_machine', { version, body: NOTES }) });
const sumOn = async (net, options) => (await net.execute('adding_machine', 'main', [10], options)).decoded[0];
const box = sharedSandbox().write(adder(1));

/** Reads from the node's log what it has been asked for. */
const requestsIn = (log) => [...log.matchAll(/Received \w+ \/([a-zA-Z]+\/[a-z_.]+)/g)].map(([, route]) => route);

test("after a call, the next asks for no program and no root, but sees another's upgrade and a revert", async () => {
  const net = await box.start({ deploy: ['adder.aleo'] });
  expect(await sumOn(net)).toBe(11);
  const seen = box.read('.devnet/default/logs/devnode.log').length;
  expect(await sumOn(net)).toBe(11);
  // The supervisor asks for the height on a timer too.
  const asked = requestsIn(box.read('.devnet/default/logs/devnode.log').slice(seen));
  expect(asked.filter((route) => route !== 'block/height')).toEqual([
    'program/credits.aleo',
    'transaction/broadcast',
    'find/transaction',
  ]);

  const mark = await net.checkpoint();
  await box.write(adder(2)).json('upgrade adder.aleo');
  expect(await sumOn(net, { dryRun: true })).toBe(12);
  // The other chain reaches the same height with another program.
  await mark.revert();
  await box.write(adder(3)).json('upgrade adder.aleo');
  expect(await sumOn(net)).toBe(13);
  await net.stop();
});

test('an upgrade that shares its block with our call is seen', async () => {
  const own = sandbox().write(adder(1));
  const net = await own.start({ deploy: ['adder.aleo'], manualBlocks: true });
  const other = await own.write(adder(2)).open();
  const pending = (count) => eventually(async () => expect((await net.status()).pendingTransactions).toBe(count));
  const call = sumOn(net, { as: 1 });
  await pending(1);
  const upgrade = other.upgrade('adder.aleo');
  await pending(2);
  await other.advance(1);
  await Promise.all([call, upgrade]);
  expect(await sumOn(net, { dryRun: true })).toBe(12);
});

test('records are indexed as blocks come, and follow their owner, their spending and a revert', async () => {
  const own = sandbox().write(adder(1));
  const net = await own.start({ deploy: ['adder.aleo'] });
  const notesOf = async (as, options) => (await net.records({ as, ...options })).map(({ text }) => text);
  const give = async (index) => (await net.execute('adding_machine', 'give', [ACCOUNTS[index]])).records[0];
  const [first, second, others] = [await give(1), await give(1), await give(2)];
  const mark = await net.checkpoint();
  await net.execute('adding_machine', 'burn', [first], { as: 1 });

  const details = [];
  const onProgress = (event) => event.type === 'detail' && details.push(event.text);
  const { height } = await net.advance(60, { onProgress });
  expect(details.splice(0)).toEqual([
    ...[35, 10].map((left) => expect.stringMatching(`^block ${height - left} of ${height}, about \\d+ s left$`)),
    `block ${height}`,
  ]);
  await eventually(() => expect(existsSync(own.path('.devnet/default/scratch/records.json'))).toBe(true));
  expect([await notesOf(1, { onProgress }), await notesOf(2), await notesOf(3)]).toEqual([[second], [others], []]);
  expect(details.filter((text) => text.startsWith('block 0 '))).toEqual([]);

  await mark.revert();
  expect(await notesOf(1)).toEqual([first, second]);
});

test('an advance whose node dies says how far it came, and how to go on', async () => {
  const net = await sandbox().start({ restart: false });
  const { nodes, height } = await net.status();
  const onProgress = (event) =>
    event.text?.startsWith(`block ${height + 25} `) && process.kill(nodes[0].pid, 'SIGKILL');
  expect(await failureOf(net.advance(1000, { onProgress }))).toMatchObject({
    message: expect.stringContaining(`Mining stopped after block ${height + 25}: `),
    suggestions: [expect.stringContaining(`advance --to-height ${height + 1000}`)],
  });
});
