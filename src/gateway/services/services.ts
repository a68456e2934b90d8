import type { IncomingMessage } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { parseJson } from '../../chain/client.js';
import { cappedBody } from '../forward.js';
import { Refusal } from '../router.js';
import { hosted } from './hosted/routes.js';
import { prover } from './prover/routes.js';
import { scanner } from './scanner/routes.js';
import type { Service, ServiceAnswer, ServiceContext, ServiceRequest, ServiceRoutes } from './service.js';
import { answerToError } from './statuses.js';
import { wallet } from './wallet/routes.js';

const SERVICES = [wallet, prover, scanner, hosted];

async function jsonOf(incoming: IncomingMessage, maxBytes: number): Promise<unknown> {
  const json = parseJson((await buffer(cappedBody(incoming, maxBytes))).toString());
  if (json === undefined) throw new Refusal(400, "The request's body is not JSON");
  return json;
}

/** What the gateway serves beside the nodes' routes. */
export class Services {
  private readonly loaded = new Map<ServiceRoutes, Promise<Service>>();

  constructor(
    private readonly context: ServiceContext,
    private readonly areGuardedOnesOn: boolean,
  ) {}

  /** Gives undefined for a request that is a node's to answer. */
  answer(incoming: IncomingMessage, route: string, signal: AbortSignal): Promise<ServiceAnswer> | undefined {
    const { method = 'GET', url = '/', headers } = incoming;
    const [path = '', query] = url.split(/\?(.*)/s);
    const routes = SERVICES.find((each) => each.serves({ method, path, route }));
    if (!routes) return undefined;
    if (routes.isGuarded && !this.areGuardedOnesOn)
      throw new Refusal(403, `This network's ${routes.name} is off. To turn it on, start the network with --services`);
    const json: ServiceRequest['json'] = (maxBytes) => jsonOf(incoming, maxBytes);
    const service = this.loaded.get(routes) ?? routes.load(this.context);
    this.loaded.set(routes, service);
    return service
      .then((serve) => serve({ method, path, route, query: new URLSearchParams(query), headers, signal, json }))
      .catch(answerToError);
  }
}
