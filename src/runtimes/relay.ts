import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { PassThrough, pipeline, type Duplex } from 'node:stream';

interface Address {
  host: string;
  port: number;
}

/** Forwards connections, each direction `through` a stream of its own. The result closes the relay and them all. */
export async function openRelay(
  from: Address,
  to: Address & { localAddress?: string },
  through: () => Duplex = () => new PassThrough(),
): Promise<() => void> {
  const callers = new Set<Socket>();
  const options = { allowHalfOpen: true, noDelay: true };
  const server = createServer(options, (caller) => {
    const node = connect({ ...to, ...options });
    callers.add(caller);
    pipeline(caller, through(), node, through(), caller, () => {
      callers.delete(caller);
      node.destroy();
    });
  });
  await once(server.listen(from), 'listening');
  // A connection that cannot be accepted, as when descriptors run out, must not end the supervisor.
  server.on('error', () => undefined);
  return () => {
    server.close();
    for (const caller of callers) caller.destroy();
  };
}
