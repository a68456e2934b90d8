import type { ServiceRoutes } from '../service.js';

export const wallet: ServiceRoutes = {
  name: 'wallet',
  isGuarded: true,
  serves: () => false,
  load: () => Promise.reject(new Error('wallet')),
};
