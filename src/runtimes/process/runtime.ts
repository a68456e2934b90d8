import { PORT_KINDS } from '../../config/topology.js';
import type { Runtime } from '../runtime.js';

export const processes: Runtime = {
  settings: [],
  maxNodes: Infinity,
  hostPorts: PORT_KINDS,
  canPartition: false,
  // A delay needs several loopback addresses, which only Linux has.
  canDelay: process.platform === 'linux',
  canLoadLibraries: true,
  sharesFolder: true,
  provide: (engine) => engine.binary(),
  open: async (settings) => new (await import('./launcher.js')).ProcessLauncher(settings),
};
