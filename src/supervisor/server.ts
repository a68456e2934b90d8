import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { requestTimer, type Finish } from '../diagnostics/debug.js';
import { DevnetError } from '../errors.js';
import { logFault } from '../storage/supervisor-log.js';
import { LineSplitter } from '../support/lines.js';
import type { CallAnswer, CallName, SupervisorCalls } from './protocol.js';

const timeCall = requestTimer('server');

async function answer(calls: SupervisorCalls, line: string): Promise<CallAnswer> {
  let finish: Finish | undefined;
  try {
    const { name, request } = JSON.parse(line) as { name: CallName; request: never };
    finish = timeCall(name);
    const result = await calls[name](request);
    finish('ok');
    return { result };
  } catch (thrown) {
    const error = DevnetError.from(thrown);
    finish?.(error.code);
    if (error.cause !== undefined) logFault('A call failed', error.cause);
    return { error: error.toJSON() };
  }
}

/** Each connection carries one call: a line of JSON in, and a line of JSON out. */
export async function serve(path: string, calls: SupervisorCalls): Promise<void> {
  const accept = (socket: Socket): void => {
    const splitter = new LineSplitter();
    socket.on('error', () => socket.destroy());
    socket.on('data', (chunk: Buffer) => {
      const [line] = splitter.push(chunk);
      if (line !== undefined) void answer(calls, line).then((result) => socket.end(JSON.stringify(result)));
    });
  };
  await once(createServer(accept).listen(path), 'listening');
}
