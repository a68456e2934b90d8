import { randomUUID } from 'node:crypto';
import { option, text } from '../config/options-schema.js';
import { awaitStartup } from '../connection/await-startup.js';
import { SupervisorClient } from '../connection/client.js';
import type { CallOptions } from '../connection/context.js';
import { DevnetError } from '../errors.js';
import { assertValidName } from '../storage/folder.js';
import { withCodes } from '../support/with-codes.js';
import { operation } from './operation.js';

/** A state of the chain, until it is released or the network stops. */
export interface Checkpoint extends AsyncDisposable {
  name: string;
  height: number;
  /** Takes the chain back to it, as often as you like. */
  revert(options?: CallOptions): Promise<void>;
  /** Frees its disk space and its spare nodes. `await using` does the same. */
  release(): Promise<void>;
}

export const revert = operation({}, async (network, _, name: string) => {
  if (typeof name !== 'string') {
    throw new DevnetError('USAGE', 'revert takes the name of a checkpoint', [
      "give the name as a string, or call the checkpoint's own revert()",
    ]);
  }
  const supervisor = await network.supervisor();
  const reached = await supervisor.revert({ name });
  await awaitStartup(supervisor, 'ready', network.control);
  return reached;
});

const remove = operation({}, async ({ folder, control }, _, name: string) => {
  await (await SupervisorClient.find(folder))?.until(control.signal).releaseCheckpoint({ name });
});

export const take = operation(
  { name: option(text, 'What `revert` calls it') },
  async (network, { name = randomUUID() }: { name?: string }): Promise<Checkpoint> => {
    assertValidName(name, 'checkpoint');
    const release = (): Promise<void> => withCodes(() => remove(network, {}, name));
    return {
      name,
      ...(await (await network.supervisor()).checkpoint({ name, chainId: network.chainId })),
      revert: (options) => withCodes(async () => void (await revert(network, options, name))),
      release,
      [Symbol.asyncDispose]: release,
    };
  },
);
