import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { addressOfHost, hostAndPort } from '../config/topology.js';
import { quoteForShell } from '../support/words.js';
import { Refusal } from './router.js';

const LOCAL_HOST = /^((.+\.)?localhost\.?|127(\.\d+){3}|\[::1\])$/;
/** These names also reach this machine's loopback, as from a container. No stranger can serve a page under them. */
const LOCAL_ALIAS = /^(0\.0\.0\.0|\[::\]|host\.(docker|containers)\.internal\.?)$/;

/** Gives undefined for what has no host, such as the origin `null` of a file or a sandboxed frame. */
function urlOf(origin: string): URL | undefined {
  const url = URL.canParse(origin) ? new URL(origin.toLowerCase()) : undefined;
  return url?.host ? url : undefined;
}

function isAllowed(page: URL, named: string[]): boolean {
  // `URL.origin` cannot be compared, since it is "null" for every extension.
  const isSame = (url?: URL): boolean => url?.protocol === page.protocol && url.host === page.host;
  return LOCAL_HOST.test(page.hostname) || named.map(urlOf).some(isSame);
}

export function isLoopback(listensOn: string): boolean {
  return LOCAL_HOST.test(urlOf(`http://${hostAndPort(addressOfHost(listensOn), 0)}`)?.hostname ?? '');
}

/**
 * A page whose name is pointed at loopback shares the endpoint's origin, so its reads carry no `Origin`, and only `Host`
 * gives it away. A gateway that listens beyond loopback is meant to be reached by names that we cannot know.
 */
export function assertHostAllowed({ headers: { host } }: IncomingMessage, listensOn: string, named: string[]): void {
  if (host === undefined || named.includes('*') || !isLoopback(listensOn)) return;
  const name = /^[\w.:[\]-]+$/.test(host) ? urlOf(`http://${host}`)?.hostname : undefined;
  if (name === undefined) throw new Refusal(400, `The Host header is not a host: ${host}`);
  if (LOCAL_HOST.test(name) || LOCAL_ALIAS.test(name) || named.some((each) => urlOf(each)?.hostname === name)) return;
  const flag = `--allow-origin ${quoteForShell(`http://${host}`)}`;
  throw new Refusal(403, `This network does not answer to the name ${name}. To let it, start it with ${flag}`);
}

/**
 * Gives the headers that let a web page read an answer. Any other page is refused outright: a browser sends a plain POST
 * without asking first, and the keys are public.
 */
export function corsHeaders({ headers, method }: IncomingMessage, named: string[]): OutgoingHttpHeaders {
  const { origin } = headers;
  if (origin === undefined) return {};
  const page = urlOf(origin);
  if (!named.includes('*') && !(page && isAllowed(page, named))) {
    const flag = `--allow-origin ${quoteForShell(page ? origin : '*')}`;
    throw new Refusal(403, `Pages from ${origin} may not use this network. To let them, start it with ${flag}`);
  }
  const preflight = {
    'access-control-allow-methods': 'GET, POST',
    'access-control-allow-headers': headers['access-control-request-headers'] ?? '',
    'access-control-allow-private-network': 'true',
    'access-control-max-age': '600',
  };
  return {
    'access-control-allow-origin': origin,
    // The SDK's clients of the prover and the scanner send with credentials, and read a token from this header.
    'access-control-allow-credentials': 'true',
    'access-control-expose-headers': 'authorization',
    vary: 'origin',
    ...(method === 'OPTIONS' && preflight),
  };
}
