import type { ProvingBytes } from '../../../builder/service-protocol.js';
import { DevnetError } from '../../../errors.js';
import { Refusal } from '../../router.js';
import { publicKeyOf, sessionFor, unseal } from '../sdk-requests.js';
import { sdkRouteOf } from '../sdk-routes.js';
import type { Service, ServiceAnswer, ServiceContext } from '../service.js';
import { prove } from './prove.js';

const MAX_BODY_BYTES = 4 * 2 ** 20;
const MAX_UNDER_WAY = 64;
const TOKEN_SECONDS = 3600;

/** No route asks for a token. A client that is set up for the hosted services fetches one all the same. */
function newToken(): ServiceAnswer {
  const exp = Math.floor(Date.now() / 1000) + TOKEN_SECONDS;
  const parts = [{ alg: 'none', typ: 'JWT' }, { exp }].map((part) =>
    Buffer.from(JSON.stringify(part)).toString('base64url'),
  );
  return { status: 201, headers: { authorization: `Bearer ${parts.join('.')}.` }, json: { exp } };
}

/** The SDK's client throws only an error's message, so the advice goes there. */
function withAdvice(error: unknown): never {
  if (!(error instanceof DevnetError)) throw error;
  const lines = [error.message, ...error.suggestions.map((each) => `Try: ${each}`)];
  throw error.reworded({ message: lines.join('\n'), suggestions: [] });
}

export function createProver(context: ServiceContext): Service {
  let underWay = 0;
  return async (request) => {
    const { route, network } = sdkRouteOf(request, 'prove');
    if (route === 'GET pubkey') return publicKeyOf(context);
    if (route.startsWith('POST jwts/')) return newToken();
    const body = await request.json(MAX_BODY_BYTES);
    // The SDK's client tries again after this status.
    if (underWay === MAX_UNDER_WAY)
      throw new Refusal(503, `The prover has ${MAX_UNDER_WAY} requests already. Wait for one, and try again`);
    const bytes: ProvingBytes = {
      kind: route === 'POST prove/request' ? 'request' : 'authorization',
      base64: unseal(context, body).toString('base64'),
    };
    underWay++;
    try {
      return { json: await prove(await sessionFor(context, network, request.signal), bytes).catch(withAdvice) };
    } finally {
      underWay--;
    }
  };
}
