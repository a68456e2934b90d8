import { cryptoBoxSeal } from '@serenity-kit/noble-sodium';
import { expect, test, vi } from 'vitest';
import { Gateway } from '../../src/gateway/gateway.js';
import { createProver } from '../../src/gateway/services/prover/prover.js';
import { MAX_REGISTRATIONS, Registration, Registrations } from '../../src/gateway/services/scanner/registrations.js';

const ROUTES = [
  ...['GET /testnet/pubkey', 'GET /scanner/testnet/pubkey', 'POST /jwts/app', 'POST /prove/testnet/prove/request'],
  ...['prove/authorization', 'prove/request', 'register/encrypted', 'status', 'revoke'].map(
    (it) => `POST /testnet/${it}`,
  ),
  ...['owned', 'encrypted', 'sns', 'tags'].map((it) => `POST /v2/testnet/records/${it}`),
  ...['GET /wallet.js', 'POST /wallet/sign'],
];

/** Hands a request to a gateway that does not listen. */
async function ask(settings, route) {
  const plan = { ...settings, allowOrigins: [], manifest: { network: 'testnet' } };
  const gateway = new Gateway({ plan, folder: { supervisorLog: 'supervisor.log' } }, vi.fn(), vi.fn(), {});
  const [method, url] = route.split(' ');
  const answer = {};
  const outgoing = {
    on: vi.fn(),
    writeHead: (status) => ({ end: (body) => Object.assign(answer, { status, ...JSON.parse(body) }) }),
  };
  await gateway.serve({ method, url, headers: {}, unpipe: () => ({ resume: vi.fn() }) }, outgoing);
  return answer;
}

test('a host beyond loopback turns the prover, the scanner and the wallet off, unless they are asked for', async () => {
  const off = { status: 403, message: expect.stringContaining('--services') };
  for (const route of ROUTES)
    for (const settings of [{ host: '0.0.0.0' }, { host: '::' }, { host: '127.0.0.1', services: false }])
      expect(await ask(settings, route), route).toMatchObject(off);
  for (const route of ROUTES.slice(0, 2))
    for (const settings of [{ host: '0.0.0.0', services: true }, { host: '127.0.0.1' }])
      expect(await ask(settings, route), route).toMatchObject({ status: 200, public_key: expect.any(String) });
});

test('past its limit, the scanner forgets the key that has gone unused for longest', () => {
  const registrations = new Registrations();
  const add = (uuid) => registrations.add(new Registration({ uuid }, { height: 0, arrivals: 0 }));
  for (let index = 0; index < MAX_REGISTRATIONS; index++) add(`${index}field`);
  registrations.require('0field');
  add('newest');
  expect(() => registrations.require('1field')).toThrow('No view key is registered');
  for (const uuid of ['0field', '2field', 'newest']) expect(registrations.require(uuid).viewer.uuid).toBe(uuid);
});

test('the prover takes 64 requests at once, and has room again when they have ended', async () => {
  let stop;
  const stopped = new Promise((_, reject) => (stop = reject));
  const serve = createProver({ session: () => stopped });
  const { json: key } = await serve({ method: 'GET', path: '/pubkey' });
  const sealed = cryptoBoxSeal({ message: new Uint8Array(1), publicKey: Buffer.from(key.public_key, 'base64') });
  const json = async () => ({ key_id: key.key_id, ciphertext: Buffer.from(sealed).toString('base64') });
  const prove = () => serve({ method: 'POST', path: '/prove/request', json }).catch((error) => error);
  const waiting = Array.from({ length: 64 }, prove);
  expect(await prove()).toMatchObject({ status: 503, message: expect.stringContaining('64 requests') });
  const failure = new Error('stopped');
  stop(failure);
  expect(new Set(await Promise.all(waiting))).toEqual(new Set([failure]));
  expect(await prove()).toBe(failure);
});
