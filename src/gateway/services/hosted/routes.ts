import type { ServiceRoutes } from '../service.js';

export const hosted: ServiceRoutes = {
  name: 'hosted',
  isGuarded: false,
  serves: () => false,
  load: () => Promise.reject(new Error('hosted')),
};
