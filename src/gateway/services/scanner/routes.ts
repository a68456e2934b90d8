import { sdkRouteOf } from '../sdk-routes.js';
import type { ServiceRoutes } from '../service.js';

const ROUTES = /^(GET pubkey|POST (register\/encrypted|status|revoke|records\/(owned|encrypted|sns|tags)))$/;

export const scanner: ServiceRoutes = {
  name: 'scanner',
  isGuarded: true,
  serves: (request) => ROUTES.test(sdkRouteOf(request, 'scanner').route),
  load: async (context) => (await import('./scanner.js')).createScanner(context),
};
