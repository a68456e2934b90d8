/// <reference lib="esnext.disposable" preserve="true" />
import { resolve } from 'node:path';
import { describeAccounts, environmentOf, type AccountInfo, type ChainEnvironment } from './api/connection.js';
import {
  controlOf,
  locateNetwork,
  readContext,
  sessionInputs,
  withCodes,
  type CallOptions,
  type Context,
} from './api/context.js';
import { cleanNetwork, statusOf, statusOfAll, stopNetwork } from './api/lifecycle.js';
import type { LogOptions } from './api/logs.js';
import type { RunOptions, RunReport } from './api/run.js';
import type { StartOptions, StartReport } from './api/start/options.js';
import type { AccountReference } from './config/accounts.js';
import type { Location, NetworkOptions } from './config/options.js';
import type { AdvanceReport } from './api/advance.js';
import type { AdvanceTarget } from './config/heights.js';
import type { ExecuteOptions, ExecuteReport } from './calls/calls.js';
import type { DeployOptions, DeployReport } from './deploy/deploy.js';
import type { LogLine } from './engines/log-grammar.js';
import type { Control } from './events.js';
import type { MonitorEvent } from './monitor/events.js';
import type { NetworkFolder } from './network/folder.js';
import { readRunRecord, stopRun, type RunRecord } from './network/run-record.js';
import type { SnapshotInfo, SnapshotStore } from './network/snapshots/store.js';
import type { NetworkStatus } from './network/status.js';
import { SupervisorClient } from './network/supervisor/client.js';
import { NODE_ACTIONS, type NodeAction } from './network/supervisor/protocol.js';
import type { ApplyReport } from './scenario/apply.js';
import { poll, throwIfAborted } from './support/async.js';
import { isAlive } from './support/processes.js';
import type { Session } from './transactions/chain.js';

// Each method loads what it needs when it is called, so that importing the library, and `status`, stay quick.

export type AttachOptions = Location & Pick<NetworkOptions, 'accounts'> & CallOptions;

/** `kill` is a crash: the node is started again, unless restarts are off. A stopped or paused node stays so. */
export type NodeControls = Record<NodeAction, (options?: CallOptions) => Promise<void>>;

/** A name with a dot or a slash in it is a file's path. */
export interface Snapshots {
  save(name: string, options?: CallOptions & { force?: boolean }): Promise<SnapshotInfo>;
  restore(name: string, options?: CallOptions): Promise<SnapshotInfo>;
  list(options?: CallOptions): Promise<SnapshotInfo[]>;
  delete(name: string, options?: CallOptions): Promise<void>;
}

/** A local Aleo network. Its methods throw only `DevnetError`, and print nothing. */
export class Devnet implements AsyncDisposable {
  readonly snapshots: Snapshots = {
    save: (name, options = {}) =>
      this.withStore(options, (store, control) => store.save(name, options.force ?? false, control)),
    restore: (name, options = {}) => this.withStore(options, (store, control) => store.restore(name, control)),
    list: (options = {}) => this.withStore(options, (store, control) => store.list(control)),
    delete: (name, options = {}) => this.withStore(options, (store) => store.delete(name)),
  };

  private constructor(
    private readonly folder: NetworkFolder,
    /** Read when a call needs it. */
    private readonly context: () => Promise<Context>,
    private readonly defaults: CallOptions,
    /** How `Devnet.start` found or made it. */
    readonly started?: StartReport,
    /** The run that ends when this object is disposed of. */
    private readonly owned?: RunRecord,
  ) {}

  /** Starts or resumes a network, and returns when it is ready and has its programs. */
  static start(options: StartOptions = {}): Promise<Devnet> {
    return withCodes(async () => {
      const throwaway =
        options.throwaway ?? (options.name === undefined && options.storage === undefined && !options.detach);
      const context = await readContext(options, throwaway);
      const { startNetwork } = await import('./api/start/start.js');
      const { supervisor, ...report } = await startNetwork(context, { ...options, throwaway });
      const owned = options.detach || report.from === 'running' ? undefined : supervisor.record;
      return new Devnet(context.folder, async () => context, { onProgress: options.onProgress }, report, owned);
    });
  }

  /** A network that is running. Disposing of it leaves it running. */
  static async attach(options: AttachOptions = {}): Promise<Devnet> {
    const devnet = await Devnet.open(options);
    await withCodes(() => SupervisorClient.require(devnet.folder));
    return devnet;
  }

  /** A network that may be stopped, or not exist: for its status, logs and snapshots, or to stop or remove it. */
  static open(options: AttachOptions = {}): Promise<Devnet> {
    return withCodes(async () => {
      const here = { ...options, cwd: resolve(options.cwd ?? '.') };
      const folder = await locateNetwork(here);
      let context: Context | undefined;
      const read = async (): Promise<Context> => (context ??= { ...(await readContext(here)), folder });
      return new Devnet(folder, read, { onProgress: options.onProgress });
    });
  }

  /** Every network in a storage folder. */
  static list(options: Location & CallOptions = {}): Promise<NetworkStatus[]> {
    return withCodes(async () => statusOfAll((await locateNetwork(options)).storage, controlOf(options).emit));
  }

  /** A throwaway network around the steps of a file, a command, or both. */
  static run(options: RunOptions): Promise<RunReport> {
    const applySteps = (context: Context): Promise<ApplyReport> =>
      new Devnet(context.folder, async () => context, {}).apply(undefined, options);
    return withCodes(async () => (await import('./api/run.js')).runThrowaway(options, applySteps));
  }

  get name(): string {
    return this.folder.name;
  }

  /** The folder that holds `.devnet/`. */
  get storage(): string {
    return this.folder.storage;
  }

  status(options: CallOptions = {}): Promise<NetworkStatus> {
    return this.call(options, ({ signal }) => statusOf(this.folder, signal));
  }

  /** The variables that point Leo and the SDK at this network. */
  env(options: CallOptions = {}): Promise<ChainEnvironment> {
    return this.whenReady(options, async (supervisor, { signal }) =>
      environmentOf(await supervisor.call('status', null, signal)),
    );
  }

  /** The development accounts that have credits or a name. */
  accounts(options: CallOptions = {}): Promise<AccountInfo[]> {
    return this.inSession(options, 'reads', async (session) => {
      const balances = await (await import('./transactions/funds.js')).balancesOfDevelopmentAccounts(session);
      return describeAccounts(balances, session.accounts.named);
    });
  }

  address(account: AccountReference, options: CallOptions = {}): Promise<string> {
    return this.inSession(options, 'reads', async (session) =>
      (await import('./transactions/chain.js')).addressOf(session, session.accounts.signer(account)),
    );
  }

  /** Deploys what is missing, imports first. If any program has changed or cannot pass, nothing is sent. */
  deploy(paths: string | string[] = [], options: DeployOptions & CallOptions = {}): Promise<DeployReport> {
    return this.deployAs('deploy', paths, options);
  }

  /** Like `deploy`, and upgrades what has changed. */
  upgrade(paths: string | string[] = [], options: DeployOptions & CallOptions = {}): Promise<DeployReport> {
    return this.deployAs('upgrade', paths, options);
  }

  /** The checksum of a package's or a file's program, as the Aleo array that a `@checksum` policy compares. */
  checksum(path: string, options: Pick<DeployOptions, 'substitute'> & CallOptions = {}): Promise<string> {
    return this.inSession(options, 'reads', async (session) =>
      (await import('./api/programs.js')).checksumOf(await this.context(), session, path, options),
    );
  }

  /** Calls a function and waits for its block. Any outcome but acceptance is thrown. */
  execute(
    program: string,
    name: string,
    inputs: string[] = [],
    options: ExecuteOptions & CallOptions = {},
  ): Promise<ExecuteReport> {
    return this.inSession(options, 'blocks', async (session) =>
      (await import('./calls/calls.js')).execute(session, program, name, inputs, options),
    );
  }

  view(program: string, name: string, inputs: string[] = [], options: CallOptions = {}): Promise<string[]> {
    return this.inSession(options, 'reads', async (session) =>
      (await import('./calls/calls.js')).view(session, program, name, inputs),
    );
  }

  /** Null if the mapping holds nothing under the key. */
  mapping(program: string, name: string, key: string, options: CallOptions = {}): Promise<string | null> {
    return this.inSession(options, 'reads', async (session) =>
      (await import('./calls/calls.js')).mapping(session, program, name, key),
    );
  }

  /** Null if the program is not on the chain. */
  edition(program: string, options: CallOptions = {}): Promise<number | null> {
    return this.inSession(options, 'reads', async (session) =>
      (await import('./calls/calls.js')).edition(session, program),
    );
  }

  /** Sends public credits to an address or an account. */
  fund(to: AccountReference, credits: number, options: ExecuteOptions & CallOptions = {}): Promise<ExecuteReport> {
    return this.inSession(options, 'blocks', async (session) =>
      (await import('./calls/calls.js')).fund(session, to, credits, options),
    );
  }

  /** The devnode mines; with validators this waits. */
  advance(target: AdvanceTarget = 1, options: CallOptions = {}): Promise<AdvanceReport> {
    return this.whenReady(options, async (supervisor, control) =>
      (await import('./api/advance.js')).advance(sessionInputs(await this.context(), supervisor, control), target),
    );
  }

  /** Runs the steps of a `devnet.yaml`, by default the nearest. */
  apply(path?: string, options: CallOptions & { junit?: string } = {}): Promise<ApplyReport> {
    return this.call(options, async (control) => {
      const { contextUnder, fileToApply } = await import('./api/apply.js');
      const { applyFile, stepControl } = await import('./scenario/apply.js');
      const context = await this.context();
      const file = fileToApply(context, path);
      await this.whenReady(options, async () => undefined);
      const network = new Devnet(this.folder, async () => contextUnder(context, file), stepControl(control));
      return applyFile(network, file, options.junit && resolve(context.surroundings.cwd, options.junit), control);
    });
  }

  node(name: string): NodeControls {
    const act = (action: NodeAction, options: CallOptions = {}): Promise<void> =>
      this.whenReady(options, async (supervisor, control) =>
        (await import('./api/faults.js')).actOnNode(supervisor, name, action, control),
      );
    return Object.fromEntries(
      NODE_ACTIONS.map((action) => [action, (options?: CallOptions) => act(action, options)]),
    ) as NodeControls;
  }

  /** Restarts the nodes one at a time, onto another binary if `snarkos` is given. Blocks keep coming. */
  restartAll(options: CallOptions & { snarkos?: string } = {}): Promise<void> {
    return this.whenReady(options, async (supervisor, control) =>
      (await import('./api/faults.js')).restartInTurn(await this.context(), supervisor, options.snarkos, control),
    );
  }

  /** Puts nodes in a group that can reach each other and not the rest. Docker only. */
  partition(names: string[], options: CallOptions = {}): Promise<void> {
    return this.whenReady(
      options,
      async (supervisor, { signal }) => void (await supervisor.call('partition', { names }, signal)),
    );
  }

  heal(options: CallOptions = {}): Promise<void> {
    return this.partition([], options);
  }

  /** Status, blocks, rounds and log lines as they happen, until the network stops or the signal aborts. */
  async *events({ signal }: CallOptions = {}): AsyncGenerator<MonitorEvent> {
    const { watchNetwork } = await import('./monitor/feed.js');
    yield* watchNetwork(await withCodes(() => SupervisorClient.require(this.folder)), signal);
  }

  async *logs(options: LogOptions & CallOptions = {}): AsyncGenerator<LogLine> {
    yield* (await import('./api/logs.js')).readLogs(this.folder, options, options.signal);
  }

  /** Returns when someone stops the network. If its supervisor is killed, clears up and throws. */
  stopped(options: CallOptions = {}): Promise<void> {
    return this.call(options, async ({ signal }) => {
      const { folder } = this;
      const run = this.owned ?? readRunRecord(folder);
      if (!run) return;
      await poll(() => !isAlive(run.supervisor), { intervalMs: 200, signal });
      if (readRunRecord(folder)?.controlDir !== run.controlDir) return;
      await stopRun(folder, run);
      throw new SupervisorClient(folder, run).lost();
    });
  }

  /** Ends every process and container, and keeps the chain, unless it is a throwaway. False if nothing ran. */
  stop({ onProgress }: Pick<CallOptions, 'onProgress'> = {}): Promise<boolean> {
    return this.call({ onProgress }, ({ emit }) => stopNetwork(this.folder, emit));
  }

  /** Removes a stopped network, but not its snapshots. False if there was none. */
  clean(): Promise<boolean> {
    return withCodes(() => cleanNetwork(this.folder));
  }

  /** Stops the network if this object started it without `detach`. */
  async [Symbol.asyncDispose](): Promise<void> {
    const { owned, folder } = this;
    if (owned) await withCodes(() => stopRun(folder, owned));
  }

  /**
   * Starts a process that ends with the network. `start` gets a private folder for sockets, and gives the pid.
   * @internal
   */
  withCompanion(start: (controlDir: string) => Promise<number>): Promise<void> {
    return this.whenReady(
      {},
      async (supervisor) => void (await supervisor.call('adopt', { pid: await start(supervisor.record.controlDir) })),
    );
  }

  private deployAs(
    mode: 'deploy' | 'upgrade',
    paths: string | string[],
    options: DeployOptions & CallOptions,
  ): Promise<DeployReport> {
    return this.inSession(options, options.dryRun ? 'reads' : 'blocks', async (session) =>
      (await import('./api/programs.js')).deployIn(await this.context(), session, [paths].flat(), mode, options),
    );
  }

  private call<T>(options: CallOptions, work: (control: Control) => Promise<T>): Promise<T> {
    const control = controlOf({
      signal: options.signal ?? this.defaults.signal,
      onProgress: options.onProgress ?? this.defaults.onProgress,
    });
    return withCodes(async () => {
      throwIfAborted(control.signal);
      return work(control);
    });
  }

  /** Waiting for a network that is still starting keeps a transaction from landing under older rules. */
  private whenReady<T>(
    options: CallOptions,
    work: (supervisor: SupervisorClient, control: Control) => Promise<T>,
  ): Promise<T> {
    return this.call(options, async (control) => {
      const supervisor = await SupervisorClient.require(this.folder);
      await (await import('./network/supervisor/await-startup.js')).awaitStartup(supervisor, 'ready', control);
      return work(supervisor, control);
    });
  }

  private inSession<T>(
    options: CallOptions,
    need: 'reads' | 'blocks',
    work: (session: Session) => Promise<T>,
  ): Promise<T> {
    return this.whenReady(options, async (supervisor, control) => {
      const { openSession } = await import('./api/session.js');
      return work(await openSession(sessionInputs(await this.context(), supervisor, control), need));
    });
  }

  private withStore<T>(options: CallOptions, work: (store: SnapshotStore, control: Control) => Promise<T>): Promise<T> {
    return this.call(options, async (control) => {
      const { SnapshotStore } = await import('./network/snapshots/store.js');
      return work(new SnapshotStore(this.folder, (await this.context()).surroundings.cwd), control);
    });
  }
}
