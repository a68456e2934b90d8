import http from 'node:http';
import { requestTimer } from '../diagnostics/debug.js';
import { DevnetError, messageOf, systemCode } from '../errors.js';
import { sleep, throwIfAborted } from '../support/async.js';
import type { RateLimit } from './rate-limit.js';

export interface HttpAnswer {
  status: number;
  body: string;
  /** The seconds for which a 429 asks the caller to wait. */
  retryAfter?: number;
}

export interface HttpOptions {
  /** JSON text, which makes the request a POST. */
  body?: string;
  headers?: Record<string, string>;
  timeoutMs: number;
  signal?: AbortSignal;
  /** Only `sendWithRetries` heeds it. */
  limit?: RateLimit;
  /** Messages name the URL so. By default they leave out only its user and password. */
  shownAs?: string;
}

const MAX_RATE_LIMIT_WAIT_S = 120;

// An agent of our own keeps loopback traffic away from proxies, and from a `fetch` that the SDK has replaced.
const agent = new http.Agent({ keepAlive: true, timeout: 5000 });

const timeRequest = requestTimer('http');

/** A URL without the credentials that it may carry. */
export function shownUrl(url: string): string {
  const { origin, pathname } = new URL(url);
  return origin + pathname.replace(/\/$/, '');
}

export async function send(url: string, given: HttpOptions): Promise<HttpAnswer> {
  const { body, headers, timeoutMs, signal, shownAs = shownUrl(url) } = given;
  const secure = url.startsWith('https:');
  const transport = secure ? await import('node:https') : http;
  const options = {
    method: body === undefined ? 'GET' : 'POST',
    headers: { 'content-type': 'application/json', 'user-agent': 'aleo-devnet', ...headers },
    agent: secure ? undefined : agent,
    signal,
  };
  let deadline: NodeJS.Timeout | undefined;
  const finish = timeRequest(`${options.method} ${shownAs}`);
  try {
    const answer = await new Promise<HttpAnswer>((resolve, reject) => {
      const request = transport.request(url, options, (response) => {
        const chunks: Buffer[] = [];
        response.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', reject);
        response.on('end', () =>
          resolve({
            status: response.statusCode ?? 0,
            body: Buffer.concat(chunks).toString(),
            retryAfter: Number(response.headers['retry-after']) || undefined,
          }),
        );
      });
      deadline = setTimeout(() => request.destroy(new Error(`no answer in ${timeoutMs / 1000} s`)), timeoutMs);
      request.on('error', reject).end(body);
    });
    finish(answer.status);
    return answer;
  } catch (error) {
    const reason = systemCode(error) ?? messageOf(error);
    finish(reason);
    throwIfAborted(signal);
    throw new DevnetError('REQUEST_FAILED', `${shownAs} did not answer: ${reason}`, [
      'check the address; for a devnet, see `aleo-devnet status`',
    ]);
  } finally {
    clearTimeout(deadline);
  }
}

/** Waits out the rate limit of an endpoint that is shared with others. */
export async function sendWithRetries(url: string, options: HttpOptions): Promise<HttpAnswer> {
  for (let waited = 0; ;) {
    await options.limit?.awaitTurn(options.signal);
    const answer = await send(url, options);
    if (answer.status !== 429) return answer;
    options.limit?.noteRefusal();
    const wait = Math.max(answer.retryAfter ?? waited, 0.5);
    waited += wait;
    if (waited > MAX_RATE_LIMIT_WAIT_S) {
      throw new DevnetError(
        'REQUEST_FAILED',
        `${options.shownAs ?? shownUrl(url)} keeps answering 429: too many requests`,
        ['try again later, or name another endpoint'],
      );
    }
    await sleep(wait * 1000, options.signal);
  }
}
