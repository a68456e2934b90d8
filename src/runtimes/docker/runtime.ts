import type { Runtime } from '../runtime.js';

export const docker: Runtime = {
  settings: ['image', 'cpus', 'memory'],
  // Each pair of nodes has a network of its own.
  maxNodes: 16,
  hostPorts: ['rest', 'metrics'],
  canPartition: true,
  canDelay: false,
  sharesFolder: true,
  provide: async (...request) => (await import('./images.js')).provideImage(...request),
  open: async (settings) => new (await import('./launcher.js')).DockerLauncher(settings).open(),
  async cleanUp({ dockerHost, folder, owner }) {
    if (dockerHost) await (await import('./daemon.js')).removeOwned(dockerHost, folder, owner);
  },
  checks: { docker: async () => (await import('./daemon.js')).checkDaemon() },
};
