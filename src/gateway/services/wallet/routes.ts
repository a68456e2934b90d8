import type { ServiceRoutes } from '../service.js';

export const wallet: ServiceRoutes = {
  name: 'wallet',
  isGuarded: true,
  serves: ({ path }) => path === '/wallet.js' || path.startsWith('/wallet/'),
  load: async (context) => (await import('./wallet.js')).walletService(context),
};
