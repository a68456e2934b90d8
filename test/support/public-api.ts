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
  const routes = new Map([['block/height/latest', 7]]);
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
