import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline } from 'node:stream';
import { printProgram, type Program } from '../aleo/bytecode/program.js';
import { endpointOf, LOOPBACK } from '../config/topology.js';

const PROGRAM_ROUTE = /^\/\w+\/program\/([^/]+)(?:\/(\w+))?$/;

export type FindProgram = (id: string, edition?: number) => Promise<{ text: string; edition: number } | undefined>;

/**
 * Leo takes a network dependency from an endpoint only. For the length of a build, this server offers the
 * given programs, and those that `findProgram` gives. It proxies every other request to `upstream`, since Leo follows no redirect.
 */
export async function withProgramServer<T>(
  { programs, findProgram }: { programs: Program[]; findProgram?: FindProgram },
  upstream: string,
  work: (endpoint: string) => Promise<T>,
): Promise<T> {
  if (programs.length === 0 && !findProgram) return work(upstream);
  const done = new AbortController();
  const { get } = upstream.startsWith('https:') ? await import('node:https') : http;
  const failures: unknown[] = [];
  const answer = async (url: string, response: http.ServerResponse): Promise<void> => {
    const [, id, edition = ''] = PROGRAM_ROUTE.exec(url) ?? [];
    const own = programs.find((each) => each.id === id);
    const found = own
      ? { text: printProgram(own), edition: 0 }
      : id && (await findProgram?.(id, /^\d+$/.test(edition) ? Number(edition) : undefined));
    if (found) return void response.end(JSON.stringify(edition === 'latest_edition' ? found.edition : found.text));
    get(upstream + url, { signal: done.signal, headers: { 'user-agent': 'aleo-devnet' } }, (passed) =>
      pipeline(passed, response.writeHead(passed.statusCode ?? 502), () => undefined),
    ).on('error', () => (response.headersSent ? response.destroy() : response.writeHead(502).end()));
  };
  const server = http.createServer(({ url = '' }, response) => {
    answer(url, response).catch((error: unknown) => {
      failures.push(error);
      response.writeHead(502).end();
    });
  });
  await once(server.listen(0, LOOPBACK), 'listening');
  try {
    const result = await work(endpointOf(LOOPBACK, (server.address() as AddressInfo).port));
    // Leo would only report the status, or fall back on a copy.
    if (failures.length > 0) throw failures[0];
    return result;
  } finally {
    done.abort();
    server.close().closeAllConnections();
  }
}
