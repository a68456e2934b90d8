import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { RateLimit } from '../../src/chain/rate-limit.js';
import { Origin } from '../../src/fork/origin.js';
import { serve } from '../support/public-api.js';
import { failureOf, sandbox } from '../support/sandbox.js';

const TEXT = 'program coin.aleo;\n\nmapping held:\n    key as u8.public;\n    value as u8.public;\n';
const slot = (key) => `coin.aleo/held[${key}u8]`;

/** `answers` gives `[status, body]` by the start of a route, and any other route is a 404. */
async function api(answers = {}) {
  const routes = {
    ...answers,
    'block/height/latest': [200, '7'],
    'program/credits.aleo/latest_edition': [200, '0'],
    'program/credits.aleo/mapping/metadata': [200, '"4u32"'],
    'program/coin.aleo/latest_edition': [200, '1'],
    'program/coin.aleo/1': [200, JSON.stringify(TEXT)],
    'program/coin.aleo/mapping/held/1u8': [200, '"10u8"'],
    'program/coin.aleo/mapping/held/2u8': [200, 'null'],
    ...answers,
  };
  const requests = [];
  const url = await serve((request, response) => {
    requests.push(request.url);
    const found = Object.entries(routes).find(([start]) => request.url.startsWith(`/v1/testnet/${start}`));
    const [status, body] = found?.[1] ?? [404, ''];
    response.writeHead(status).end(body);
  });
  return { url, requests };
}

test('a file keeps what was fetched, sorted and without credentials, and then serves alone', async () => {
  const [{ url }, file] = [await api(), sandbox().path('new', 'fork.json')];
  const withKey = url.replace('//', '//user:secret@');
  // Each is an origin of its own, as in networks that share a file.
  await Promise.all([3, 1, 2].map((key) => new Origin({ url: withKey, file }, 'testnet').value(slot(key))));
  const origin = new Origin({ url: `${url}/v1/testnet/`, file }, 'testnet');
  for (const id of ['gone.aleo', 'coin.aleo']) await origin.program(id);
  const content = {
    ...{ format: 1, origin: `${url}/testnet`, network: 'testnet' },
    programs: {
      'coin.aleo': { latest: 1, editions: { 1: TEXT.split('\n') } },
      'gone.aleo': { latest: null, editions: {} },
    },
    values: { [slot(1)]: '10u8', [slot(2)]: null, [slot(3)]: null },
  };
  expect(readFileSync(file, 'utf8')).toBe(`${JSON.stringify(content, null, 2)}\n`);

  writeFileSync(file, `\uFEFF${readFileSync(file, 'utf8').replaceAll('\n', '\r\n')}`, 'utf16le');
  const { ino } = statSync(file);
  const alone = new Origin({ file }, 'testnet');
  const answers = [alone.value(slot(1)), alone.value(slot(3)), alone.program('coin.aleo'), alone.program('gone.aleo')];
  expect(await Promise.all(answers)).toEqual(['10u8', null, { text: TEXT, edition: 1 }, undefined]);
  expect([await origin.value(slot(1)), statSync(file).ino]).toEqual(['10u8', ino]);
  expect((await failureOf(alone.value(slot(4)))).message).toContain(`lacks ${slot(4)}`);
  expect(() => new Origin({ url: 'http://127.0.0.1:1', file }, 'testnet').name).toThrow(`is from ${url}/testnet`);
  expect(() => new Origin({ file }, 'mainnet').name).toThrow('is for testnet');
});

test('a value is fetched once in a run', async () => {
  const { url, requests } = await api();
  const origin = new Origin({ url }, 'testnet');
  await Promise.all([origin.value(slot(1)), origin.value(slot(1))]);
  expect([await origin.value(slot(1)), requests.filter((path) => path.includes('held')).length]).toEqual(['10u8', 1]);
});

test.each([
  ['answered 500', 'program/coin.aleo/mapping', [500, '{"message":"Missing key"}']],
  ['answered 404 with a web page', 'program/coin.aleo/mapping', [404, '<html>Not Found</html>']],
  ['answered 200 with a web page', 'program/coin.aleo/mapping', [200, '<html>Log in</html>']],
  ['answered 200', 'program/coin.aleo/mapping', [200, '{"error":"quota"}']],
  ['answered 200', 'program/coin.aleo/mapping', [200, '']],
  ['does not have coin.aleo', 'program/coin.aleo/latest_edition', [404, '']],
  ['does not serve mappings', 'program/credits.aleo/mapping/metadata', [404, '']],
  ['answered 502', 'block/height/latest', [502, 'Bad Gateway']],
  ['has no Aleo API', 'block/height/latest', [404, '']],
])('it is no absent key where the origin %s', async (words, route, answer) => {
  const { url } = await api({ [route]: answer });
  const { code, message } = await failureOf(new Origin({ url }, 'testnet').value(slot(9)));
  expect([code, message]).toEqual(['FORK_FAILED', expect.stringContaining(`${slot(9)}: ${url}/testnet ${words}`)]);
});

test.each([
  ['{ "format": 2 }', 'has format 2'],
  ['{ "name": "my-app" }', 'some other file'],
  ['{\n<<<<<<< HEAD\n', 'merge conflict'],
  [
    '{ "format": 1, "origin": "x", "network": "testnet", "programs": {}, "values": { "a.aleo/b[1u8]": 5 } }',
    'a.aleo/b',
  ],
  ...[
    ['{ who: [holder.aleo] }', 'must hold the address of holder.aleo'],
    ['0_1field', 'must be written 1field'],
    ['256u8', 'must be u8'],
  ].map(([key, problem]) => [
    JSON.stringify({
      format: 1,
      origin: 'x',
      network: 'testnet',
      programs: {},
      values: { [`a.aleo/b[${key}]`]: null },
    }),
    `fork.json is wrong at a.aleo/b[${key}]: its key ${problem}`,
  ]),
])('the file %j is refused, and left as it is', async (text, words) => {
  const box = sandbox().write({ 'fork.json': text });
  const origin = new Origin({ url: (await api()).url, file: box.path('fork.json') }, 'testnet');
  expect([(await failureOf(origin.value(slot(1)))).message, box.read('fork.json')]).toEqual([
    expect.stringContaining(words),
    text,
  ]);
});

test('the sixth request of a second waits, but on loopback only after a 429', async () => {
  const waits = async (limit) => {
    for (let request = 0; request < 5; request++) await limit.awaitTurn();
    // Only a turn that sleeps notices the signal.
    return limit.awaitTurn(AbortSignal.abort()).then(
      () => false,
      () => true,
    );
  };
  const refused = new RateLimit('http://127.0.0.1:1');
  refused.noteRefusal();
  const limits = [new RateLimit('https://api.example'), new RateLimit('http://127.0.0.1:1'), refused];
  expect(await Promise.all(limits.map(waits))).toEqual([true, false, true]);
});

test.each([
  ['/0f3a9c27d41b4e6f8a5c', '/API_KEY'],
  ['/v2/kQzX-wLmNbVcRtYuPa/aleo', '/v2/API_KEY/aleo'],
  ['/aleo-archive-nodes/eu1', '/aleo-archive-nodes/eu1'],
])('the path %s is stored and shown as %s', async (path, shown) => {
  const url = await serve((request, response) => {
    if (!request.url.startsWith(`${path}/v2/testnet/`)) return response.writeHead(404).end();
    if (request.url.endsWith('/latest')) return response.end('7');
    if (request.url.endsWith('/1u8')) return response.end('"10u8"');
    if (request.url.endsWith('/2u8')) return response.writeHead(500).end(`Cannot GET ${request.url}`);
    if (request.url.endsWith('/3u8')) return response.writeHead(429, { 'retry-after': 1000 }).end();
    response.destroy();
  });
  const file = sandbox().path('fork.json');
  const origin = new Origin({ url: url + path, file }, 'testnet');
  expect(await origin.value(slot(1))).toBe('10u8');
  expect(JSON.parse(readFileSync(file, 'utf8')).origin).toBe(`${url}${shown}/testnet`);
  for (const key of [2, 3, 4]) {
    const { message } = await failureOf(origin.value(slot(key)));
    expect(message).toContain(`${shown}/v2/testnet/program/`);
    expect(message.replaceAll(shown, '')).not.toContain(path);
  }
});
