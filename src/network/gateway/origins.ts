import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { Refusal } from './router.js';

const LOCAL_HOST = /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/;

function isAllowed(origin: string, named: string[]): boolean {
  if (named.includes('*')) return true;
  if (!URL.canParse(origin)) return false;
  return LOCAL_HOST.test(new URL(origin).hostname) || named.some((each) => new URL(each).origin === origin);
}

/**
 * The headers that let a web page read an answer. Any other page is refused outright: a browser sends a plain POST
 * without asking first, and the keys are public.
 */
export function corsHeaders({ headers, method }: IncomingMessage, named: string[]): OutgoingHttpHeaders {
  const { origin } = headers;
  if (origin === undefined) return {};
  if (!isAllowed(origin, named))
    throw new Refusal(403, `Pages from ${origin} may not use this network. To let them, start it with --allow-origin`);
  const preflight = {
    'access-control-allow-methods': 'GET, POST',
    'access-control-allow-headers': headers['access-control-request-headers'] ?? '',
    'access-control-allow-private-network': 'true',
    'access-control-max-age': '600',
  };
  return { 'access-control-allow-origin': origin, vary: 'origin', ...(method === 'OPTIONS' && preflight) };
}
