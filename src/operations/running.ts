import type { Control } from '../events.js';
import { awaitStartup } from '../connection/await-startup.js';
import { SupervisorClient } from '../connection/client.js';
import { environmentOf, type ChainEnvironment } from '../setup/environment.js';
import type { CallOptions } from '../connection/context.js';
import { controlFor, type Handle } from '../connection/connection.js';

/** Waiting for a network that is still starting keeps a transaction from landing under older rules. */
export async function whenReady(handle: Handle, options: CallOptions): Promise<[SupervisorClient, Control]> {
  const control = controlFor(handle, options);
  const supervisor = await SupervisorClient.require(handle.folder);
  await awaitStartup(supervisor, 'ready', control);
  return [supervisor, control];
}

export async function env(handle: Handle, options: CallOptions = {}): Promise<ChainEnvironment> {
  const [supervisor, { signal }] = await whenReady(handle, options);
  return environmentOf(await supervisor.call('status', null, signal));
}

export async function withCompanion(handle: Handle, start: (controlDir: string) => Promise<number>): Promise<void> {
  const [supervisor] = await whenReady(handle, {});
  await supervisor.call('adopt', { pid: await start(supervisor.record.controlDir) });
}
