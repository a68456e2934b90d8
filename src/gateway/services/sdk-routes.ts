import type { ServiceRequest } from './service.js';

const HOSTED_PATH = /^\/(prove|scanner)\/(mainnet|testnet|canary)\/(.*)$/;

/**
 * Gives the method and the route that the SDK's prover or scanner client asks for. Its base may be the network's URL, the
 * bare endpoint, or the path that the hosted service has, which also names a network.
 */
export function sdkRouteOf(
  { method, path, route }: Pick<ServiceRequest, 'method' | 'path' | 'route'>,
  service: 'prove' | 'scanner',
): { route: string; network?: string } {
  const [, named, network, rest] = HOSTED_PATH.exec(path) ?? [];
  return named === service ? { route: `${method} ${rest}`, network } : { route: `${method} ${route || path.slice(1)}` };
}
