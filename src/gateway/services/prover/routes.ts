import type { ServiceRoutes } from '../service.js';

export const prover: ServiceRoutes = {
  name: 'prover',
  isGuarded: true,
  serves: () => false,
  load: () => Promise.reject(new Error('prover')),
};
