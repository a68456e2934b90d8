import type { ServiceRoutes } from '../service.js';

export const scanner: ServiceRoutes = {
  name: 'scanner',
  isGuarded: true,
  serves: () => false,
  load: () => Promise.reject(new Error('scanner')),
};
