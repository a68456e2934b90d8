/// <reference lib="esnext.disposable" preserve="true" />
import { controlOf, locateNetwork, streamWithCodes, withCodes, type CallOptions } from './connection/context.js';
import type { EndpointOption } from './operations/reads.js';
import { controlFor, handleOf, onDemand, onPresentChain, signalFor, type Handle } from './connection/connection.js';
import * as lifecycle from './connection/lifecycle.js';
import type * as api from './public-types.js';
import { DevnetError } from './errors.js';
import { stopRun, type RunRecord } from './storage/run-record.js';
import { NODE_ACTIONS } from './supervisor/protocol.js';

// Loaded at their first use, so that importing the library, and `status`, stay quick.
const starting = onDemand(() => import('./start/start.js'));
const throwaway = onDemand(() => import('./run/run.js'));
const running = onDemand(() => import('./operations/running.js'));
const programs = onDemand(() => import('./operations/deploy.js'));
const calls = onDemand(() => import('./operations/calls.js'));
const endpoints = onDemand(() => import('./operations/reads.js'));
const blocks = onDemand(() => import('./operations/advance.js'));
const steps = onDemand(() => import('./operations/apply.js'));
const snapshots = onDemand(() => import('./operations/snapshots.js'));
const checkpoints = onDemand(() => import('./operations/checkpoints.js'));
const stake = onDemand(() => import('./operations/stake.js'));
const membership = onDemand(() => import('./operations/membership.js'));
const loads = onDemand(() => import('./operations/load.js'));
const faults = onDemand(() => import('./operations/faults.js'));

type With<Options> = Options & CallOptions;
type Reading = api.ReadOptions & EndpointOption;

/** `kill` is a crash: the node is started again, unless restarts are off. A stopped or paused node stays so. */
export type NodeControls = Record<api.NodeAction, (options?: CallOptions) => Promise<void>> & {
  /** Slows a validator's links to the others, each way. 0 ends that. */
  delay(milliseconds: number, options?: CallOptions): Promise<void>;
};

/** A name with a dot or a slash in it is a file's path. */
export interface Snapshots {
  save(name: string, options?: With<{ force?: boolean }>): Promise<api.SnapshotInfo>;
  restore(name: string, options?: CallOptions): Promise<api.SnapshotInfo>;
  list(options?: CallOptions): Promise<api.SnapshotInfo[]>;
  delete(name: string, options?: CallOptions): Promise<void>;
}

/** A local Aleo network. Its methods throw only `DevnetError`, and print nothing. */
export class Devnet implements AsyncDisposable {
  private constructor(
    private readonly network: Handle,
    /** How `Devnet.start` found or made it. */
    readonly started?: api.StartReport,
    /** The run that ends when this object is disposed of. */
    private readonly owned?: RunRecord,
  ) {}

  /** For one call, which a revert or a restore then ends. */
  private get handle(): Handle {
    return onPresentChain(this.network);
  }

  // Getting a network

  /** Starts or resumes a network, and returns when it is ready and has its programs. */
  static async start(options: api.StartOptions = {}): Promise<Devnet> {
    const { context, report, owned } = await starting.start(options);
    return new Devnet(handleOf(context, { onProgress: options.onProgress }), report, owned);
  }

  /** A network that is running. Disposing of it leaves it running. */
  static async attach(options: api.AttachOptions = {}): Promise<Devnet> {
    return new Devnet(await withCodes(() => lifecycle.attach(options)));
  }

  /** A network that may be stopped, or not exist: for its status, logs and snapshots, or to stop or remove it. */
  static async open(options: api.AttachOptions = {}): Promise<Devnet> {
    return new Devnet(await withCodes(() => lifecycle.open(options)));
  }

  /** Every network in a storage folder. */
  static list(options: With<api.Location> = {}): Promise<api.NetworkStatus[]> {
    return withCodes(async () =>
      lifecycle.statusOfAll((await locateNetwork(options)).storage, controlOf(options).emit),
    );
  }

  /** A throwaway network around the steps of a file, a command, or both. */
  static run(options: api.RunOptions): Promise<api.RunReport> {
    return throwaway.runThrowaway(options, (context) => new Devnet(handleOf(context)).apply(undefined, options));
  }

  /**
   * The same network, for as long as the signal has not aborted. Its calls then end with the signal's reason.
   * @internal
   */
  until(signal: AbortSignal): Devnet {
    const lifetime = AbortSignal.any([signal, this.network.lifetime ?? []].flat());
    return new Devnet({ ...this.network, lifetime }, this.started);
  }

  // What it is

  get name(): string {
    return this.network.folder.name;
  }

  /** The folder that holds `.devnet/`. */
  get storage(): string {
    return this.network.folder.storage;
  }

  status(options: CallOptions = {}): Promise<api.NetworkStatus> {
    return withCodes(async () => {
      const { signal, emit } = controlFor(this.network, options);
      return lifecycle.statusOf(this.network.folder, signal, emit);
    });
  }

  /** The variables that point Leo and the SDK at this network. */
  env(options?: CallOptions): Promise<api.ChainEnvironment> {
    return running.env(this.handle, options);
  }

  /** Status, blocks, rounds and log lines as they happen, until the network stops or the signal aborts. */
  events(options: CallOptions = {}): AsyncGenerator<api.MonitorEvent> {
    return streamWithCodes(async () => {
      const supervisor = await lifecycle.supervisorOf(this.network);
      return (await import('./monitor/feed.js')).watchNetwork(supervisor, signalFor(this.network, options));
    });
  }

  logs(options: With<api.LogOptions> = {}): AsyncGenerator<api.LogLine> {
    return streamWithCodes(async () =>
      (await import('./operations/logs.js')).readLogs(this.network.folder, options, signalFor(this.network, options)),
    );
  }

  // Accounts

  /** The development accounts that have credits or a name. */
  accounts(options?: CallOptions): Promise<api.AccountInfo[]> {
    return calls.accounts(this.handle, options);
  }

  /** Of an account, or of a program if it ends in `.aleo`. */
  address(account: api.AccountReference, options?: CallOptions): Promise<string> {
    return calls.address(this.handle, account, options);
  }

  /** Sends public credits to an address or an account. */
  fund(to: api.AccountReference, credits: number, options?: With<api.ExecuteOptions>): Promise<api.ExecuteReport> {
    return calls.fund(this.handle, to, credits, options);
  }

  /** A new account, with 1,000 credits unless told otherwise. It serves as `as`, and as an address. */
  newSigner(options?: With<{ credits?: number }>): Promise<api.FreshSigner> {
    return calls.newSigner(this.handle, options);
  }

  // Programs

  /** Deploys what is missing, imports first. If any program has changed or cannot pass, nothing is sent. */
  deploy(paths: string | string[] = [], options?: With<api.DeployOptions>): Promise<api.DeployReport> {
    return programs.deploy(this.handle, paths, 'deploy', options);
  }

  /** Like `deploy`, and upgrades what has changed. */
  upgrade(paths: string | string[] = [], options?: With<api.DeployOptions>): Promise<api.DeployReport> {
    return programs.deploy(this.handle, paths, 'upgrade', options);
  }

  /** Upgrades now, and after each save, until the signal aborts. A failure is a round, and does not end it. */
  async *watch(paths: string | string[] = [], options: api.WatchOptions = {}): AsyncGenerator<api.WatchRound> {
    const { upgradeOnSave } = await import('./watch/upgrades.js');
    try {
      yield* upgradeOnSave(this.network, [paths].flat(), options);
    } catch (error) {
      if (!options.signal?.aborted) throw DevnetError.from(error);
    }
  }

  /** The checksum of a package's or a file's program, as the Aleo array that a `@checksum` policy compares. */
  checksum(path: string, options?: With<Pick<api.DeployOptions, 'substitute' | 'rename'>>): Promise<string> {
    return programs.checksum(this.handle, path, options);
  }

  /** Null if the program is not on the chain. */
  edition(program: string, options?: CallOptions): Promise<number | null> {
    return calls.edition(this.handle, program, options);
  }

  /** @internal */
  signature(program: string, kind: api.Callable, name: string): Promise<api.Signature> {
    return calls.signature(this.handle, program, kind, name);
  }

  // Calls

  /** Calls a function and waits for its block. Any outcome but acceptance is thrown. */
  execute<Id extends api.ProgramName, Name extends api.NameIn<Id, 'functions'>>(
    program: Id,
    name: Name,
    ...[inputs, options]: api.Arguments<api.InputsOf<Id, 'functions', Name>, With<api.ExecuteOptions>>
  ): Promise<api.ExecuteReport<api.OutputsOf<Id, 'functions', Name>>> {
    return calls.execute(this.handle, { program, name, inputs: inputs ?? [] }, options) as Promise<never>;
  }

  /** Waits for the block of a call made with `wait: false`, or of any transaction. Any outcome but acceptance is thrown. */
  wait(sent: string | { transactionId: string | null }, options?: CallOptions): Promise<api.WaitReport> {
    return calls.wait(this.handle, sent, options);
  }

  view<Id extends api.ProgramName, Name extends api.NameIn<Id, 'views'>, Options extends Reading = CallOptions>(
    program: Id,
    name: Name,
    ...[inputs, options]: api.Arguments<api.InputsOf<Id, 'views', Name>, Options>
  ): Promise<api.Read<Options, api.OutputsOf<Id, 'views', Name>, string[]>> {
    return endpoints.view(this.handle, { program, name, inputs: inputs ?? [] }, options) as Promise<never>;
  }

  /** Null if the mapping holds nothing under the key. */
  mapping<Id extends api.ProgramName, Name extends api.NameIn<Id, 'mappings'>, Options extends Reading = CallOptions>(
    program: Id,
    name: Name,
    key: api.KeyOf<Id, Name>,
    options?: Options,
  ): Promise<api.Read<Options, api.ValueOf<Id, Name>> | null> {
    return endpoints.mapping(this.handle, { program, name, key }, options) as Promise<never>;
  }

  /** All that a mapping holds. */
  entries<Options extends Reading = CallOptions>(
    program: string,
    name: string,
    options?: Options,
  ): Promise<api.MappingEntry<api.Read<Options>>[]> {
    return endpoints.entries(this.handle, program, name, options);
  }

  /** An account's unspent records, oldest first. */
  records(options?: With<api.RecordsOptions>): Promise<api.RecordInfo[]> {
    return calls.records(this.handle, options);
  }

  /** What the instruction `hash.ALGORITHM` gives, or with a randomizer `commit.ALGORITHM`. No network need run. */
  hash(algorithm: string, value: api.ValueInput, options?: With<api.HashOptions>): Promise<string> {
    return calls.hash(this.handle, algorithm, value, options);
  }

  /** A signature that `sign.verify` accepts. No network need run. */
  sign(value: api.ValueInput, options?: With<{ as?: api.AccountReference }>): Promise<string> {
    return calls.sign(this.handle, value, options);
  }

  /** Sends transactions at a steady rate, and counts them in the blocks. A failure has the report as its `details`. */
  load(options: With<api.LoadOptions>): Promise<api.LoadReport> {
    return loads.load(this.handle, options);
  }

  // The chain

  /** The devnode mines; with validators this waits. */
  advance(target: api.AdvanceTarget = 1, options?: CallOptions): Promise<api.AdvanceReport> {
    return blocks.advance(this.handle, target, options);
  }

  /** Runs the steps of a `devnet.yaml`, by default the nearest. */
  apply(path?: string, options?: With<{ junit?: string }>): Promise<api.ApplyReport> {
    return steps.apply(this.handle, path, (handle) => new Devnet(handle), options);
  }

  /** Marks the state of the chain. On the devnode, going back to it takes an instant. */
  checkpoint(options?: With<{ name?: string }>): Promise<api.Checkpoint> {
    return checkpoints.take(this.handle, options);
  }

  revert(checkpointName: string, options?: CallOptions): Promise<{ height: number }> {
    return checkpoints.revert(this.handle, checkpointName, options);
  }

  readonly snapshots: Snapshots = {
    save: (name, options) => snapshots.save(this.handle, name, options),
    restore: (name, options) => snapshots.restore(this.handle, name, options),
    list: (options) => snapshots.list(this.handle, options),
    delete: (name, options) => snapshots.remove(this.handle, name, options),
  };

  // Validators

  readonly stake: api.StakeControls = {
    show: (options) => stake.show(this.handle, options),
    bond: (credits, options) => stake.bond(this.handle, credits, options),
    delegate: (validator, credits, options) => stake.delegate(this.handle, validator, credits, options),
    unbond: (credits, options) => stake.unbond(this.handle, credits, options),
    claim: (options) => stake.claim(this.handle, options),
  };

  /** Returns when the node is in step; a validator, when its first certificate is committed, 100 rounds on. */
  addNode(role: 'validator' | 'client', options?: api.AddNodeOptions): Promise<api.NodeStatus> {
    return membership.add(this.handle, role, options);
  }

  /** A validator is unbonded first, and runs until that counts. */
  removeNode(name: string, options?: CallOptions): Promise<void> {
    return membership.remove(this.handle, name, options);
  }

  // Faults

  node(name: string): NodeControls {
    const actions = NODE_ACTIONS.map((action) => [action, faults.act.bind(null, this.handle, name, action)]);
    return { ...Object.fromEntries(actions), delay: faults.delay.bind(null, this.handle, name) } as NodeControls;
  }

  /** Restarts the nodes one at a time, onto another binary or image if one is given. Blocks keep coming. */
  restartAll(options?: With<{ snarkos?: string; image?: string }>): Promise<void> {
    return faults.restartInTurn(this.handle, options);
  }

  /** Puts nodes in a group that can reach each other and not the rest. Docker only. */
  partition(names: string[], options?: CallOptions): Promise<void> {
    return faults.partition(this.handle, names, options);
  }

  heal(options?: CallOptions): Promise<void> {
    return this.partition([], options);
  }

  // Its end

  /** Returns when someone stops the network. If its supervisor is killed, clears up and throws. */
  stopped(options: CallOptions = {}): Promise<void> {
    return withCodes(async () =>
      lifecycle.awaitStop(this.network.folder, this.owned, controlFor(this.network, options)),
    );
  }

  /** Ends every process and container, and keeps the chain, unless it is a throwaway. False if nothing ran. */
  stop({ onProgress }: Pick<CallOptions, 'onProgress'> = {}): Promise<boolean> {
    return withCodes(async () =>
      lifecycle.stopNetwork(this.network.folder, controlFor(this.network, { onProgress }).emit),
    );
  }

  /** Removes a stopped network, but not its snapshots. False if there was none. */
  clean({ onProgress }: Pick<CallOptions, 'onProgress'> = {}): Promise<boolean> {
    return withCodes(async () =>
      lifecycle.cleanNetwork(this.network.folder, controlFor(this.network, { onProgress }).emit),
    );
  }

  /** Stops the network if this object started it without `detach`. */
  async [Symbol.asyncDispose](): Promise<void> {
    const { owned, network } = this;
    if (owned) await withCodes(() => stopRun(network.folder, owned, { emit: network.defaults.onProgress }));
  }

  /**
   * Starts a process that ends with the network. `start` gets a private folder for sockets, and gives the pid.
   * @internal
   */
  withCompanion(start: (controlDir: string) => Promise<number>): Promise<void> {
    return running.withCompanion(this.handle, start);
  }
}
