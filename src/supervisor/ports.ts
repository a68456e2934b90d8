import { randomInt } from 'node:crypto';
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { DEFAULT_PORTS, LOOPBACK, PORT_KINDS, type PortKind, type Ports } from '../config/topology.js';
import { DevnetError, systemCode } from '../errors.js';
import { describePortHolder } from './port-holder.js';

/** Above the ports that `fetch` refuses, and below those that systems use for outgoing connections. */
const SPARE_RANGE = { from: 10_100, to: 32_000 };

export interface PortRequest {
  /** How many ports in a row are needed of each kind. */
  counts: Record<PortKind, number>;
  host: string;
  /** These, or an error. */
  named: Partial<Ports>;
  /** These if they are free, or else the nearest that are. Without them, any. */
  preferred?: Ports;
}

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
 * each port is also claimed by its UDP twin: other networks see that claim, and the system drops it if we die.
 */
export class PortClaims {
  private readonly claims = new Map<number, Socket>();

  async choose({ counts, host, named, preferred }: PortRequest): Promise<Ports> {
    const ports = { ...DEFAULT_PORTS, ...preferred };
    const needed = PORT_KINDS.filter((kind) => counts[kind] > 0);
    const hostOf = (kind: PortKind): string => (kind === 'rest' ? host : LOOPBACK);
    for (const kind of needed) {
      const first = named[kind];
      if (first !== undefined) ports[kind] = await this.insistOn(kind, first, counts[kind], hostOf(kind));
    }
    for (const kind of needed.filter((each) => named[each] === undefined)) {
      ports[kind] = await this.search(preferred?.[kind], counts[kind], hostOf(kind));
    }
    return ports;
  }

  async anyPort(host: string, preferred?: number): Promise<number> {
    if (preferred !== undefined && preferred < 65536 && (await this.claimRange(preferred, 1, host)) === undefined)
      return preferred;
    return this.search(undefined, 1, host);
  }

  release(port: number): void {
    this.claims.get(port)?.close();
    this.claims.delete(port);
  }

  private async insistOn(kind: PortKind, first: number, count: number, host: string): Promise<number> {
    if (first + count > 65536)
      throw new DevnetError('INVALID_SETTINGS', `${count} ports from ${first} go past 65535`, [`lower --${kind}-port`]);
    const busy = await this.claimRange(first, count, host);
    if (busy === undefined) return first;
    const holder = this.claims.has(busy) ? 'another of the port ranges that you named' : await describePortHolder(busy);
    throw new DevnetError('PORT_IN_USE', `Port ${busy} is taken by ${holder}`, [
      `choose another --${kind}-port, or leave it out to get a free one`,
    ]);
  }

  private async search(preferred: number | undefined, count: number, host: string): Promise<number> {
    const stride = Math.ceil(count / 10) * 10;
    for (let attempt = 0; attempt < 300; attempt++) {
      const first =
        preferred !== undefined && attempt < 30
          ? preferred + attempt * stride
          : randomInt(SPARE_RANGE.from, SPARE_RANGE.to);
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
