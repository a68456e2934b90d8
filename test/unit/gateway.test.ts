import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { networkOptionsSchema } from '../../src/config/options-schema.js';
import { DevnetError } from '../../src/errors.js';
import { forward, passedOn } from '../../src/gateway/forward.js';
import { lacksRoute, MissingRoutes } from '../../src/gateway/missing-routes.js';
import { assertHostAllowed, corsHeaders } from '../../src/gateway/origins.js';
import { History } from '../../src/gateway/services/hosted/history.js';
import { firstRows } from '../../src/gateway/services/hosted/lists.js';
import { answerToError } from '../../src/gateway/services/statuses.js';
import { ACCOUNTS } from '../support/sandbox.js';

const WALLET = 'chrome-extension://abcdefghijklmnop';
const isTaken = (origin) => networkOptionsSchema.safeParse({ allowOrigins: [origin] }).success;

function refusalOf(check) {
  try {
    check();
  } catch (refusal) {
    return refusal;
  }
}

describe('origins', () => {
  const ask = (origin, named) => refusalOf(() => corsHeaders({ method: 'GET', headers: { origin } }, named));

  test.each([WALLET, 'moz-extension://0b5a-41c3', 'https://app.example.com:8443', 'null'])(
    'the flag that the 403 for %s suggests is taken, and lets it in',
    (origin) => {
      const { status, message } = ask(origin, []);
      const [, suggested] = /--allow-origin '?([^']+)/.exec(message);
      expect([status, isTaken(suggested), ask(origin, [suggested])]).toEqual([403, true, undefined]);
    },
  );

  test.each(['chrome-extension://another', 'moz-extension://abcdefghijklmnop', 'null', 'file://'])(
    'one extension does not let %s in',
    (origin) => expect(ask(origin, [WALLET]).status).toBe(403),
  );

  test.each([
    ['safari-web-extension://0B5A-41C3/', 'safari-web-extension://0b5a-41c3'],
    ['https://App.example.com:443/', 'https://app.example.com'],
  ])('%s stands for %s', (named, origin) => expect([isTaken(named), ask(origin, [named])]).toEqual([true, undefined]));

  test('an allowed page may send credentials, and read a token', () => {
    const headers = { origin: WALLET, 'access-control-request-headers': 'authorization' };
    const always = {
      'access-control-allow-origin': WALLET,
      'access-control-allow-credentials': 'true',
      'access-control-expose-headers': 'authorization',
      vary: 'origin',
    };
    expect(corsHeaders({ method: 'GET', headers }, ['*'])).toEqual(always);
    expect(corsHeaders({ method: 'OPTIONS', headers }, [WALLET])).toMatchObject({
      ...always,
      'access-control-allow-headers': 'authorization',
    });
    expect(corsHeaders({ method: 'GET', headers: {} }, ['*'])).toEqual({});
  });

  test.each(['null', 'file://', 'example.com', `${WALLET}/popup.html`, 'wallet://?'])('%s is no origin', (origin) =>
    expect(isTaken(origin)).toBe(false),
  );
});

test.each([
  ['elsewhere.example', '127.0.0.1', [], 403],
  ['elsewhere.example', 'localhost', [WALLET], 403],
  ['elsewhere.example', '::1', [], 403],
  ['127.0.0.1.elsewhere.example:3030', '127.0.0.1', [], 403],
  ['elsewhere.example@localhost', '127.0.0.1', [], 400],
  ['elsewhere.example:3030', '127.0.0.1', ['https://elsewhere.example'], undefined],
  ['elsewhere.example', '127.0.0.1', ['*'], undefined],
  ['elsewhere.example', '0.0.0.0', [], undefined],
  ...['LocalHost:3030', 'app.localhost', '[::1]:3030', 'host.docker.internal:3030', undefined].map((host) => [
    host,
    '127.0.0.1',
    [],
    undefined,
  ]),
])('the host %s, at a gateway on %s that allows %j, is refused with: %s', (host, listensOn, named, status) => {
  expect(refusalOf(() => assertHostAllowed({ headers: { host } }, listensOn, named))?.status).toBe(status);
});

test('hop-by-hop headers are dropped, with those that Connection names', () => {
  const names = 'te trailer proxy-authorization proxy-authenticate proxy-connection keep-alive upgrade x-hop x-next';
  const kept = { authorization: 'Bearer token', 'content-type': 'application/json', 'x-hopper': '1' };
  const hops = Object.fromEntries(names.split(' ').map((name) => [name, '1']));
  expect(passedOn({ ...kept, ...hops, connection: 'close, X-Hop ,x-next' })).toEqual(kept);
});

test('the length of a body that is not passed on is dropped too', async () => {
  const node = createServer(({ headers }, answer) => answer.setHeader('x-told', `${headers['content-length']}`).end());
  await once(node.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => node.close().closeAllConnections());
  const exchange = { method: 'GET', path: '/', headers: { 'content-length': '5' } };
  const answer = await forward(`http://127.0.0.1:${node.address().port}`, exchange, () => false);
  expect(answer.headers['x-told']).toBe('undefined');
});

test.each([
  ['INVALID_CALL', 400],
  ['INSUFFICIENT_FUNDS', 400],
  ['PROGRAM_NOT_FOUND', 404],
  ['CHAIN_REPLACED', 409],
  ['FORK_FAILED', 424],
  ['NETWORK_STALLED', 503],
])("a service's %s is answered with %i", (code, status) => {
  expect(answerToError(new DevnetError(code, 'It failed', ['try this']))).toEqual({
    status,
    json: { message: 'It failed', chain: ['try this'], code },
  });
});

test.each([new DevnetError('INTERNAL', 'A bug'), new TypeError('A bug')])("a service's %s stays a fault", (error) => {
  expect(refusalOf(() => answerToError(error))).toBe(error);
});

test("a node's 404 with a body is about something absent", () => {
  const lacks = (length) => lacksRoute({ statusCode: 404, headers: { 'content-length': length } }, 'block/7');
  expect([lacks('0'), lacks('61'), lacks(undefined)]).toEqual([true, false, false]);
});

test('the log of missing routes has no value or key, and has an end', () => {
  const lines = [];
  const missing = new MissingRoutes('testnet', 'supervisor.log', (line) => lines.push(line));
  for (const { privateKey } of ACCOUNTS) missing.note('GET', `/v2/find/blockHash/${privateKey}/coin.aleo?key=secret`);
  expect(lines).toEqual(['A client asked for GET /v2/find/blockHash/*/*, which this network does not serve']);
  for (let one = 1; one <= 20; one++)
    for (let other = 1; other <= 20; other++) missing.note('GET', `/${'a'.repeat(one)}/${'b'.repeat(other)}`);
  expect([lines.length, lines.at(-1)]).toEqual([101, expect.stringContaining('no more are logged')]);
});

test('a search reads each block once, and refuses to go further back than its limit', async () => {
  const blockAt = (height) => ({
    ...{ block_hash: `ab${height}`, previous_hash: `ab${height - 1}` },
    ...{ header: { metadata: { height, timestamp: height } }, transactions: [] },
  });
  const asked = [];
  const client = {
    block: async () => blockAt(500),
    blocks: async (first, last) => {
      asked.push([first, last]);
      return Array.from({ length: last - first + 1 }, (_, index) => blockAt(first + index));
    },
  };
  const history = new History(100);
  const [rows] = await Promise.all([1, 2].map(() => firstRows(history.blocks(client), 100)));
  expect(rows.map((row) => row.block_height)).toEqual(Array.from({ length: 100 }, (_, index) => 500 - index));
  await expect(firstRows(history.blocks(client), 101)).rejects.toThrow('needs blocks before 401');
  expect(asked).toEqual([
    [496, 499],
    [446, 495],
    [396, 445],
  ]);
});
