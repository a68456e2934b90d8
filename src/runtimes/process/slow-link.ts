import { Transform } from 'node:stream';
import { LOOPBACK } from '../../config/topology.js';
import { sleep } from '../../support/async.js';
import { openRelay } from '../relay.js';

/** A handshake has a deadline, so the start of a connection is let through. */
const HANDSHAKE_MS = 2000;

/**
 * Puts relays between one validator and all others. A peer is known by the address that it connects from and the port
 * that it announces. So the node moves to another loopback address and leaves a relay on its own, and sees the others
 * at a third: every port stays the same, and each address that is announced leads to a relay.
 */
export class SlowLink {
  milliseconds = 0;
  readonly ownHost: string;
  readonly peersHost: string;
  private readonly closers = new Map<number, () => void>();

  constructor(index: number) {
    this.ownHost = `127.77.${index}.1`;
    this.peersHost = `127.77.${index}.2`;
  }

  /** Opens the relays that are missing. The node must be down, since a relay takes its address. */
  async open(ownPort: number, peerPorts: number[]): Promise<void> {
    for (const port of [ownPort, ...peerPorts].filter((each) => !this.closers.has(each))) {
      const [host, to] =
        port === ownPort
          ? [LOOPBACK, { host: this.ownHost, localAddress: this.peersHost }]
          : [this.peersHost, { host: LOOPBACK }];
      this.closers.set(port, await openRelay({ host, port }, { ...to, port }, () => this.delayingStream()));
    }
  }

  close(): void {
    for (const close of this.closers.values()) close();
  }

  /** Each chunk waits from its own arrival, so that waits do not add up. */
  private delayingStream(): Transform {
    const slowFrom = performance.now() + HANDSHAKE_MS;
    let passed = Promise.resolve();
    const stream: Transform = new Transform({
      transform: (chunk: Buffer, _, next) => {
        const waited = this.milliseconds > 0 && performance.now() > slowFrom && sleep(this.milliseconds);
        passed = Promise.all([passed, waited]).then(() => void stream.push(chunk));
        next();
      },
      flush: (done) => void passed.then(() => done()),
    });
    return stream;
  }
}
