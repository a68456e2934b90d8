import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { pipeline } from 'node:stream';

interface Address {
  host: string;
  port: number;
}

/** Makes a port of another machine one of this. Gives the way to close it, with all its connections. */
export async function openRelay(from: Address, to: Address): Promise<() => void> {
  const callers = new Set<Socket>();
  const options = { allowHalfOpen: true, noDelay: true };
  const server = createServer(options, (caller) => {
    const node = connect({ ...to, ...options });
    callers.add(caller);
    pipeline(caller, node, caller, () => {
      callers.delete(caller);
      node.destroy();
    });
  });
  await once(server.listen(from), 'listening');
  return () => {
    server.close();
    for (const caller of callers) caller.destroy();
  };
}
