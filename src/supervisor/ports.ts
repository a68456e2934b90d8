import { randomInt } from 'node:crypto';
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { LOOPBACK, type PortKind } from '../config/topology.js';
import { DevnetError, systemCode } from '../errors.js';
import { describePortHolder } from './port-holder.js';

/** Random ports lie above those that `fetch` refuses, and below those that systems use for outgoing connections. */
const RANDOM_RANGE = { from: 10_100, to: 32_000 };

export async function isPortFree(port: number, host = LOOPBACK): Promise<boolean> {
  const server = createServer().listen({ port, host, exclusive: true });
  try {
    await once(server, 'listening');
  } catch (error) {
    if (systemCode(error) !== 'EADDRNOTAVAIL') return false;
    throw new DevnetError('INVALID_SETTINGS', `${host} is not an address of this machine`, [
      'give --host one that is, or 0.0.0.0 for all',
    ]);
  }
  await once(server.close(), 'close');
  return true;
}

/**
 * A network's ports. Nodes bind theirs a second or two after the check, and let go of them when they restart, so
 * we also bind the UDP port of the same number: other networks see that claim, and the system drops it if we die.
 */
export class PortClaims {
  private readonly claims = new Map<number, Socket>();

  async anyPort(host: string, preferred?: number): Promise<number> {
    if (preferred !== undefined && preferred < 65536 && (await this.claimRange(preferred, 1, host)) === undefined)
      return preferred;
    return this.search(undefined, 1, host);
  }

  release(port: number): void {
    this.claims.get(port)?.close();
    this.claims.delete(port);
  }

  /** Claims the range that the user named, or fails. */
  async claimNamed(kind: PortKind, first: number, count: number, host: string): Promise<number> {
    if (first + count > 65536)
      throw new DevnetError('INVALID_SETTINGS', `${count} ports from ${first} go past 65535`, [`lower --${kind}-port`]);
    const busy = await this.claimRange(first, count, host);
    if (busy === undefined) return first;
    const holder = this.claims.has(busy) ? 'another of the port ranges that you named' : await describePortHolder(busy);
    throw new DevnetError('PORT_IN_USE', `Port ${busy} is taken by ${holder}`, [
      `choose another --${kind}-port, or leave it out to get a free one`,
    ]);
  }

  /** Claims the preferred range if it is free, or else the nearest that is. Without a preference, any will do. */
  async search(preferred: number | undefined, count: number, host: string): Promise<number> {
    const stride = Math.ceil(count / 10) * 10;
    for (let attempt = 0; attempt < 300; attempt++) {
      const first =
        preferred !== undefined && attempt < 30
          ? preferred + attempt * stride
          : randomInt(RANDOM_RANGE.from, RANDOM_RANGE.to);
      if (first + count <= 65536 && (await this.claimRange(first, count, host)) === undefined) return first;
    }
    throw new DevnetError('PORT_IN_USE', `No ${count} free ports in a row were found`, [
      'stop some networks: see `aleo-devnet list`',
    ]);
  }

  /** Claims all or none, and gives the port that was in the way. */
  private async claimRange(first: number, count: number, host: string): Promise<number | undefined> {
    const taken = new Map<number, Socket>();
    for (let port = first; port < first + count; port++) {
      const socket = createSocket('udp4').unref();
      taken.set(port, socket);
      const bound = once(socket, 'listening').then(
        () => true,
        () => false,
      );
      socket.bind({ port, address: LOOPBACK, exclusive: true });
      if ((await bound) && (await isPortFree(port, host))) continue;
      for (const each of taken.values()) each.close();
      return port;
    }
    for (const [port, socket] of taken) this.claims.set(port, socket);
    return undefined;
  }
}
