import type { Runtime } from '../runtime.js';

export const swarm: Runtime = {
  settings: ['image', 'cpus', 'memory', 'hostLabel'],
  maxNodes: Infinity,
  // Each node's REST is relayed to this machine. Its other ports are its host's.
  hostPorts: ['rest'],
  canPartition: false,
  canDelay: false,
  sharesFolder: false,
  advisory:
    "The nodes listen on their hosts' addresses, and their keys are public: anyone who reaches those ports can spend the accounts' credits and pose as a validator. Keep the hosts on a private network",
  provide: async (...request) => (await import('./image.js')).provideImage(...request),
  open: async (settings) => (await import('./launcher.js')).SwarmLauncher.open(settings),
  async cleanUp({ folder }) {
    const record = (await import('./record.js')).readRecord(folder);
    if (record) await (await import('./removal.js')).cleanUp(folder, record);
  },
  async discard(folder) {
    const record = (await import('./record.js')).readRecord(folder);
    return record ? (await import('./removal.js')).discard(folder, record) : [];
  },
};
