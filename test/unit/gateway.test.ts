import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { networkOptionsSchema } from '../../src/config/options-schema.js';
import { forward, passedOn } from '../../src/gateway/forward.js';
import { assertHostAllowed, corsHeaders } from '../../src/gateway/origins.js';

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
