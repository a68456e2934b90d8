import { sdkRouteOf } from '../sdk-routes.js';
import type { ServiceRoutes } from '../service.js';

/** `prove/encrypted` is another name for `prove/authorization`, which some apps call without the SDK's client. */
const ROUTES = /^(GET pubkey|POST jwts\/[^/]+|POST prove\/(authorization|encrypted|request))$/;

export const prover: ServiceRoutes = {
  name: 'prover',
  isGuarded: true,
  serves: (request) => ROUTES.test(sdkRouteOf(request, 'prove').route),
  load: async (context) => (await import('./prover.js')).createProver(context),
};
