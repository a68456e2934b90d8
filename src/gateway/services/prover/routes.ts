import { sdkRouteOf } from '../sdk-routes.js';
import type { ServiceRoutes } from '../service.js';

const ROUTES = /^(GET pubkey|POST jwts\/[^/]+|POST prove\/(authorization|request))$/;

export const prover: ServiceRoutes = {
  name: 'prover',
  isGuarded: true,
  serves: (request) => ROUTES.test(sdkRouteOf(request, 'prove').route),
  load: async (context) => (await import('./prover.js')).createProver(context),
};
