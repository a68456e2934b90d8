import { randomUUID } from 'node:crypto';
import { assertValidName } from '../storage/folder.js';
import { awaitStartup } from '../connection/await-startup.js';
import { SupervisorClient } from '../connection/client.js';
import { assertOptions } from '../support/options.js';
import { withCodes, type CallOptions } from '../connection/context.js';
import { controlFor, type Handle } from '../connection/connection.js';
import { whenReady } from './running.js';

/** A state of the chain, until it is released or the network stops. */
export interface Checkpoint extends AsyncDisposable {
  name: string;
  height: number;
  /** Takes the chain back to it, as often as you like. */
  revert(options?: CallOptions): Promise<void>;
  release(): Promise<void>;
}

export async function revert(handle: Handle, name: string, options: CallOptions = {}): Promise<{ height: number }> {
  assertOptions(options, []);
  const [supervisor, control] = await whenReady(handle, options);
  const mark = await supervisor.call('revert', { name }, control.signal);
  await awaitStartup(supervisor, 'ready', control);
  return mark;
}

export async function take(handle: Handle, options: CallOptions & { name?: string } = {}): Promise<Checkpoint> {
  assertOptions(options, ['name']);
  const { name = randomUUID() } = options;
  assertValidName(name, 'checkpoint');
  const [supervisor, { signal }] = await whenReady(handle, options);
  const release = (): Promise<void> =>
    withCodes(async () => {
      const { signal } = controlFor(handle, {});
      await (await SupervisorClient.find(handle.folder))?.call('releaseCheckpoint', { name }, signal);
    });
  return {
    name,
    ...(await supervisor.call('checkpoint', { name, chainId: handle.chainId }, signal)),
    revert: (given) => withCodes(async () => void (await revert(handle, name, given))),
    release,
    [Symbol.asyncDispose]: release,
  };
}
