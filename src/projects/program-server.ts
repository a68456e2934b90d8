import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline } from 'node:stream';
import { printProgram, type Program } from '../aleo/bytecode/program.js';
import { endpointOf, LOOPBACK } from '../config/topology.js';

const PROGRAM_ROUTE = /^\/\w+\/program\/([^/]+)(?:\/(\w+))?$/;

/**
 * Leo takes a network dependency from an endpoint only. For the length of a build, this server offers the
 * given programs. It proxies every other request to `upstream`, since Leo follows no redirect.
 */
export async function withProgramServer<T>(
  programs: Program[],
  upstream: string,
  work: (endpoint: string) => Promise<T>,
): Promise<T> {
  if (programs.length === 0) return work(upstream);
  const done = new AbortController();
  const { get } = upstream.startsWith('https:') ? await import('node:https') : http;
  const server = http.createServer(({ url = '' }, response) => {
    const [, id, edition] = PROGRAM_ROUTE.exec(url) ?? [];
    const program = programs.find((each) => each.id === id);
    if (program) return void response.end(JSON.stringify(edition === 'latest_edition' ? 0 : printProgram(program)));
    get(upstream + url, { signal: done.signal, headers: { 'user-agent': 'aleo-devnet' } }, (answer) =>
      pipeline(answer, response.writeHead(answer.statusCode ?? 502), () => undefined),
    ).on('error', () => (response.headersSent ? response.destroy() : response.writeHead(502).end()));
  });
  await once(server.listen(0, LOOPBACK), 'listening');
  try {
    return await work(endpointOf(LOOPBACK, (server.address() as AddressInfo).port));
  } finally {
    done.abort();
    server.close().closeAllConnections();
  }
}
