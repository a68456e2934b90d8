import { dirname, resolve } from 'node:path';
import { SETTINGS_FILES } from '../config/surroundings.js';
import { Devnet, DevnetError, type StartOptions } from '../index.js';
import { findFileUpward } from '../support/files.js';
import { fetchWalletScript, type WalletOptions } from './wallet-script.js';

/** On a restart, Vite makes the new server before it closes the old one. So a network passes from one to the next. */
const users = new Map<string, Set<ServerNetwork>>();

/** Vite's root is often below the project's. The network must be where commands beside `devnet.yaml` look for it. */
async function storageOf({ storage, throwaway, config, cwd = '.' }: StartOptions): Promise<string | undefined> {
  if (storage !== undefined || throwaway || config !== undefined) return storage;
  const settings = findFileUpward(cwd, ...SETTINGS_FILES);
  return settings && (await Devnet.open({ cwd: dirname(settings) })).storage;
}

/** A start that is blocked on a fresh chain discards that chain. */
async function hasChain({ name, storage, cwd, config }: StartOptions): Promise<boolean> {
  const net = await Devnet.open({ name, storage, cwd, config });
  return (await Devnet.list({ storage: net.storage, cwd, config })).some((each) => each.name === net.name);
}

/** A program that was edited since the last start must not keep the network down, since `upgrade` needs it up. */
async function startDespiteEdits(options: StartOptions): Promise<Devnet> {
  try {
    return await Devnet.start(options);
  } catch (error) {
    if (!(error instanceof DevnetError) || !error.is('PLAN_BLOCKED')) throw error;
    const blocked = error.details.programs?.filter(({ action }) => action === 'blocked') ?? [];
    if (blocked.every(({ edition }) => edition === null) || !(await hasChain(options))) throw error;
    const advice = new Set(blocked.flatMap(({ suggestions }) => suggestions.map((each) => `Try: ${each}`)));
    options.onProgress?.({ type: 'warning', message: [error.message, ...advice].join('\n  ') });
    return Devnet.start({ ...options, deploy: [] });
  }
}

/** The network of one dev server. */
export class ServerNetwork {
  private starting?: Promise<Devnet>;
  /** Disposing of these stops the network only if this process started it. */
  private readonly handles: Devnet[] = [];

  constructor(private readonly options: StartOptions & WalletOptions) {}

  /** Starts the network at the first call, and again after a start that failed. */
  async walletScript(): Promise<string> {
    const { account, ...options } = this.options;
    this.starting ??= this.start(options).catch((error: unknown) => {
      this.starting = undefined;
      throw error;
    });
    return fetchWalletScript(await this.starting, { account });
  }

  async release(): Promise<void> {
    const net = await this.starting?.catch(() => undefined);
    if (!net) return;
    const others = usersOf(net);
    others.delete(this);
    const [heir] = others;
    if (heir) heir.handles.push(...this.handles);
    else for (const handle of this.handles) await handle[Symbol.asyncDispose]();
  }

  private async start(options: StartOptions): Promise<Devnet> {
    const net = await startDespiteEdits({ throwaway: false, ...options, storage: await storageOf(options) });
    this.handles.push(net);
    usersOf(net).add(this);
    const message = `Pages use the network "${net.name}" at ${(await net.env()).ENDPOINT}`;
    options.onProgress?.({ type: 'notice', message });
    return net;
  }
}

function usersOf({ storage, name }: Devnet): Set<ServerNetwork> {
  const key = resolve(storage, name);
  const found = users.get(key) ?? new Set();
  users.set(key, found);
  return found;
}
