import type { Network } from './network.js';
import type { CallRequest } from './protocol.js';

export function moveClock(network: Network, request: CallRequest<'moveClock'>): Promise<void> {
  return Promise.reject(new Error(String([network, request])));
}
