import type { ServiceRoutes } from '../service.js';
import { hostedRouteOf } from './patterns.js';

export const hosted: ServiceRoutes = {
  name: 'hosted API',
  isGuarded: false,
  serves: ({ method, route }) => (method === 'GET' || method === 'HEAD') && hostedRouteOf(route) !== undefined,
  load: async (context) => (await import('./hosted-api.js')).hostedApi(context),
};
