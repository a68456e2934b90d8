import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

export async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/**
 * What a public API does and our nodes do not: it has routes under `/v1` only, and a rate limit. `programs` holds each
 * id's editions, and each of `refusals` is the Retry-After of one 429.
 */
export async function publicApi(programs, { network = 'testnet', refusals = [] } = {}) {
  const routes = new Map([
    ['block/height/latest', 7],
    ['program/credits.aleo/latest_edition', 0],
  ]);
  for (const [id, editions] of Object.entries(programs)) {
    routes.set(`program/${id}/latest_edition`, editions.length - 1);
    for (const [edition, text] of editions.entries()) routes.set(`program/${id}/${edition}`, text);
  }
  const url = await serve((request, response) => {
    if (refusals.length > 0) {
      const wait = refusals.shift();
      return response.writeHead(429, wait ? { 'retry-after': wait } : {}).end();
    }
    const answer = routes.get(request.url.replace(`/v1/${network}/`, ''));
    response.writeHead(answer === undefined ? 404 : 200).end(JSON.stringify(answer));
  });
  return { url, refusals };
}

/**
 * A network of ours as a public API shows it: under `/v1` only, read only, with no listing, and with 404 for a missing
 * program. `absent` is its answer for an absent key, 404 or null. Each of `refusals` is the Retry-After of one 429.
 * `requests` lists the routes that were asked for, and `fault` may answer one with `[status, body]`. It lasts until
 * `close`, so that a file's tests can share it.
 */
export async function publicFront(endpoint, { network = 'testnet', absent = 404, refusals = [] } = {}) {
  const front = { url: '', absent, refusals, requests: [], fault: undefined, close: undefined };
  async function answerTo({ method, url }) {
    const [, path] = new RegExp(`^/v1/${network}/([^?]*)$`).exec(url) ?? [];
    front.requests.push(`${method} ${decodeURIComponent(path ?? url)}`);
    const fault = path && (await front.fault?.(decodeURIComponent(path)));
    if (fault) return fault;
    if (method !== 'GET' || !path || /\/view\/|\/mapping\/[^/]+$|version$/.test(path)) return [404, ''];
    const answer = await fetch(`${endpoint}/v2/${network}/${path}`);
    const body = await answer.text();
    const isMissing = (!answer.ok && /Missing|Failed to find/.test(body)) || (body === 'null' && front.absent === 404);
    return isMissing ? [404, '{"statusCode":404,"message":"Not Found"}'] : [answer.status, body];
  }
  const server = createServer(async (request, response) => {
    if (front.refusals.length > 0) {
      const wait = front.refusals.shift();
      return response.writeHead(429, wait ? { 'retry-after': wait } : {}).end();
    }
    const [status, body] = await answerTo(request).catch(() => [502, 'Bad Gateway']);
    response.writeHead(status).end(body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  front.url = `http://127.0.0.1:${server.address().port}`;
  front.close = () => void server.close().closeAllConnections();
  return front;
}
