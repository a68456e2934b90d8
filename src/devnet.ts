/// <reference lib="esnext.disposable" preserve="true" />
import type { EntryInput } from './calls/entries-to-set.js';
import { LOCATION_OPTIONS } from './config/options.js';
import { SupervisorClient } from './connection/client.js';
import { Connection } from './connection/connection.js';
import { controlOf, type CallOptions } from './connection/context.js';
import * as lifecycle from './connection/lifecycle.js';
import { DevnetError } from './errors.js';
import type { Control } from './events.js';
import { connect, locateNetwork, readContext } from './networks.js';
import type { SetReport } from './operations/state.js';
import type {
  ApplyOptions,
  CheckpointOptions,
  RestartOptions,
  SaveOptions,
  SignerOptions,
  SignOptions,
} from './method-options.js';
import type * as api from './public-types.js';
import { stopRun, type RunRecord } from './storage/run-record.js';
import { NODE_ACTIONS } from './supervisor/protocol.js';
import { throwIfAborted } from './support/async.js';
import { assertOptions } from './support/options.js';
import { onDemand, streamWithCodes, withCodes } from './support/with-codes.js';

// Each is loaded at its first use, so that importing the library, and `status`, stay quick.
const starting = onDemand(() => import('./start/start.js'));
const running = onDemand(() => import('./run/run.js'));
const watching = onDemand(() => import('./watch/upgrades.js'));
const steps = onDemand(() => import('./scenario/apply.js'));
const accounts = onDemand(() => import('./operations/accounts.js'));
const blocks = onDemand(() => import('./operations/advance.js'));
const calls = onDemand(() => import('./operations/calls.js'));
const checkpoints = onDemand(() => import('./operations/checkpoints.js'));
const environment = onDemand(() => import('./operations/environment.js'));
const faults = onDemand(() => import('./operations/faults.js'));
const loads = onDemand(() => import('./operations/load.js'));
const logs = onDemand(() => import('./operations/logs.js'));
const membership = onDemand(() => import('./operations/membership.js'));
const programs = onDemand(() => import('./operations/deploy.js'));
const reads = onDemand(() => import('./operations/reads.js'));
const snapshots = onDemand(() => import('./operations/snapshots.js'));
const state = onDemand(() => import('./operations/state.js'));
const entriesFile = onDemand(() => import('./scenario/entries-file.js'));
const transactions = onDemand(() => import('./operations/transactions.js'));
const stake = onDemand(() => import('./operations/stake.js'));

type With<Options> = Options & CallOptions;
type Reading = api.ReadOptions & api.EndpointOption;

/** `kill` is a crash: the node is started again, unless restarts are off. A stopped or paused node stays so. */
export type NodeControls = Record<api.NodeAction, (options?: CallOptions) => Promise<void>> & {
  /** Slows a validator's links to the others, each way. 0 ends that. */
  delay(milliseconds: number, options?: CallOptions): Promise<void>;
};

export interface Snapshots {
  /** Saves the chain, running or stopped. Without `force`, a name that is taken throws `SNAPSHOT_EXISTS`. */
  save(name: string, options?: With<SaveOptions>): Promise<api.SnapshotInfo>;
  /** Replaces the chain. It throws `SNAPSHOT_NOT_FOUND`, `SNAPSHOT_DAMAGED` or `SNAPSHOT_MISMATCH`. */
  restore(name: string, options?: CallOptions): Promise<api.SnapshotInfo>;
  /** Lists the snapshots of the storage folder. */
  list(options?: CallOptions): Promise<api.SnapshotInfo[]>;
  /** Deletes a snapshot of the storage folder, or throws `SNAPSHOT_NOT_FOUND`. */
  delete(name: string, options?: CallOptions): Promise<void>;
}

/**
 * A local Aleo network. Its methods print nothing, and throw only `DevnetError`. Besides the codes that each names,
 * they throw `INVALID_SETTINGS` for an unknown option, `ABORTED` when the signal aborts, `NO_NETWORK` if the network
 * must run and does not, and `CHAIN_REPLACED` if a revert or a restore comes while they are at work.
 */
export class Devnet implements AsyncDisposable {
  private constructor(
    private readonly connection: Connection,
    /** How `Devnet.start` found or made the network. */
    readonly started?: api.StartReport,
    /** The run that ends when this object is disposed of. */
    private readonly owned?: RunRecord,
  ) {}

  /** The connection for one call, which a revert or a restore then ends. */
  private get network(): Connection {
    return this.connection.onPresentChain();
  }

  /**
   * Starts or resumes a network, and returns when it is ready and has its programs.
   * @throws `SETTINGS_MISMATCH`, `ENGINE_NOT_FOUND`, `PLAN_BLOCKED`, `NODE_FAILED` or `START_TIMEOUT`.
   * @example await using net = await Devnet.start({ deploy: ['.'] });
   */
  static async start(options: api.StartOptions = {}): Promise<Devnet> {
    const { context, report, owned } = await starting.start(options, readContext);
    return new Devnet(Connection.to(context, { onProgress: options.onProgress }), report, owned);
  }

  /**
   * Connects to a network that is running. Disposing of the result leaves it running.
   * @example const net = await Devnet.attach({ name: 'staging' });
   */
  static async attach(options: api.AttachOptions = {}): Promise<Devnet> {
    const devnet = await Devnet.open(options);
    await withCodes(() => SupervisorClient.require(devnet.connection.folder));
    return devnet;
  }

  /**
   * Gives a network that may be stopped, or may not exist. Use it for status, logs and snapshots, or to stop or remove it.
   * @example await (await Devnet.open()).clean();
   */
  static async open(options: api.AttachOptions = {}): Promise<Devnet> {
    return new Devnet(await withCodes(() => connect(options)));
  }

  /**
   * Gives the status of every network in a storage folder.
   * @example const names = (await Devnet.list()).map((network) => network.name);
   */
  static list(options: With<api.Location> = {}): Promise<api.NetworkStatus[]> {
    return withCodes(async () => {
      assertOptions(options, LOCATION_OPTIONS);
      return lifecycle.statusOfAll((await locateNetwork(options)).storage, controlOf(options).emit);
    });
  }

  /**
   * Runs the steps of a file, a command, or both, on a throwaway network. The command's failure is its `exitCode`.
   * @throws What `start` and `apply` do, `COMMAND_FAILED` if the command cannot be started, `COST_ROSE` and `COSTS_UNCHECKED`.
   * @example const { exitCode } = await Devnet.run({ deploy: ['.'], command: ['npm', 'test'] });
   */
  static run(options: api.RunOptions): Promise<api.RunReport> {
    return running.runThrowaway(options);
  }

  /** The network's name. */
  get name(): string {
    return this.connection.folder.name;
  }

  /** The folder that holds `.devnet/`. */
  get storage(): string {
    return this.connection.folder.storage;
  }

  /**
   * Describes the network and its nodes, running or stopped.
   * @example const { endpoint, height } = await net.status();
   */
  status(options: CallOptions = {}): Promise<api.NetworkStatus> {
    return withCodes(async () => lifecycle.statusOf(this.connection.folder, this.controlFor(options)));
  }

  /**
   * Gives the variables that point Leo and the SDK at this network.
   * @example spawn('leo', ['deploy'], { env: { ...process.env, ...(await net.env()) } });
   */
  env(options?: CallOptions): Promise<api.ChainEnvironment> {
    return environment.env(this.network, options);
  }

  /**
   * Yields status, blocks, rounds and log lines as they happen, until the network stops or the signal aborts.
   * @example for await (const event of net.events({ signal })) console.log(event.type);
   */
  events(options: CallOptions = {}): AsyncGenerator<api.MonitorEvent> {
    return streamWithCodes(async () => {
      assertOptions(options);
      const { folder, control } = this.connection.forCall(options);
      return (await import('./monitor/feed.js')).watchNetwork(await SupervisorClient.require(folder), control.signal);
    });
  }

  /**
   * Yields the latest lines of the nodes' logs.
   * @throws `UNKNOWN_NODE`.
   * @example for await (const line of net.logs({ lines: 20 })) console.log(formatLogLine(line));
   */
  logs(options: With<api.LogOptions> = {}): AsyncGenerator<api.LogLine> {
    // Here the signal ends the stream quietly, and does not cancel a call.
    return streamWithCodes(() => logs.logs(this.connection, { ...options, signal: undefined }, options.signal));
  }

  /**
   * Lists the development accounts that have credits or a name.
   * @example const [admin, alice] = await net.accounts();
   */
  accounts(options?: CallOptions): Promise<api.AccountInfo[]> {
    return accounts.accounts(this.network, options);
  }

  /**
   * Gives the address of an account, or of a program if it ends in `.aleo`.
   * @throws `UNKNOWN_ACCOUNT`.
   * @example await net.address('token.aleo');
   */
  address(account: api.AccountReference, options?: CallOptions): Promise<string> {
    return accounts.address(this.network, options, account);
  }

  /**
   * Sends public credits to an address or an account.
   * @throws What `execute` does.
   * @example await net.fund('aleo1…', 100);
   */
  fund(to: api.AccountReference, credits: number, options?: With<api.ExecuteOptions>): Promise<api.ExecuteReport> {
    return calls.fund(this.network, options, to, credits);
  }

  /**
   * Makes a new, funded account. The result can be given as the option `as`, or as an address in an input.
   * @example await net.execute('token', 'claim', [], { as: await net.newSigner() });
   */
  newSigner(options?: With<SignerOptions>): Promise<api.FreshSigner> {
    return calls.newSigner(this.network, options);
  }

  /**
   * Deploys what is missing, imports first. With no paths, it takes the project around `cwd`.
   * @throws `PLAN_BLOCKED`, with nothing sent, if any program has changed or cannot pass; also `MISSING_IMPORT`.
   * @example await net.deploy('programs/token', { as: 'admin' });
   */
  deploy(paths: string | string[] = [], options?: With<api.DeployOptions>): Promise<api.DeployReport> {
    return programs.deploy(this.network, options, [paths].flat(), 'deploy');
  }

  /**
   * Deploys what is missing, and upgrades what has changed.
   * @throws `PLAN_BLOCKED`, with nothing sent, if a change or a program's policy forbids an upgrade.
   * @example const { programs } = await net.upgrade('programs/token', { dryRun: true });
   */
  upgrade(paths: string | string[] = [], options?: With<api.DeployOptions>): Promise<api.DeployReport> {
    return programs.deploy(this.network, options, [paths].flat(), 'upgrade');
  }

  /**
   * Upgrades now, and after each save, until the signal aborts. A failure is a round, and does not end it.
   * @example for await (const { error } of net.watch('.', { signal })) console.log(error?.message ?? 'upgraded');
   */
  async *watch(paths: string | string[] = [], options: api.WatchOptions = {}): AsyncGenerator<api.WatchRound> {
    try {
      yield* await watching.watch(this.connection, options, [paths].flat());
    } catch (error) {
      if (!options?.signal?.aborted) throw DevnetError.from(error);
    }
  }

  /**
   * Gives the checksum of a package's or a file's program, as the Aleo array that a `@checksum` policy compares.
   * @throws `INVALID_PROJECT` if the path holds several programs.
   * @example await net.execute('council', 'approve', [await net.checksum('programs/token')]);
   */
  checksum(path: string, options?: With<Pick<api.DeployOptions, 'substitute' | 'rename'>>): Promise<string> {
    return programs.checksum(this.network, options, path);
  }

  /**
   * Gives a program's edition, or null if it is not on the chain.
   * @example await net.edition('token'); // 0
   */
  edition(program: string, options?: CallOptions): Promise<number | null> {
    return reads.edition(this.network, options, program);
  }

  /**
   * Calls a function, waits for its block, and gives an `ExecuteReport`.
   * @throws `PROGRAM_NOT_FOUND`, `INVALID_CALL`, `INSUFFICIENT_FUNDS`, or a `TRANSACTION_` code if it is not accepted.
   * @example const { decoded } = await net.execute('token', 'mint', [alice, 100], { as: 'admin' });
   */
  execute<Id extends api.ProgramName, Name extends api.NameIn<Id, 'functions'>>(
    program: Id,
    name: Name,
    ...[inputs, options]: api.Arguments<api.InputsOf<Id, 'functions', Name>, With<api.ExecuteOptions>>
  ): Promise<api.ExecuteReport<api.OutputsOf<Id, 'functions', Name>>> {
    return calls.execute(this.network, options, program, name, inputs) as Promise<never>;
  }

  /**
   * Waits for the block of a call made with `wait: false`, or of any transaction.
   * @throws A `TRANSACTION_` code for any outcome but acceptance.
   * @example await net.wait(await net.fund(1, 5, { wait: false }));
   */
  wait(sent: string | { transactionId: string | null }, options?: With<api.WaitOptions>): Promise<api.WaitReport> {
    return calls.wait(this.network, options, sent);
  }

  /**
   * Opens any transaction, whoever sent it: its outcome, its calls as far as known keys decrypt them, and its fee.
   * @throws `TRANSACTION_NOT_FOUND`. A transaction that failed is a report like any other.
   * @example const { status, reason, trace } = await net.transaction('at1…');
   */
  transaction(
    sent: string | { transactionId: string | null },
    options?: With<api.TransactionOptions>,
  ): Promise<api.TransactionReport> {
    return transactions.transaction(this.network, options, sent);
  }

  /**
   * Lists the transactions of a block, by default the latest.
   * @throws `BLOCK_NOT_FOUND`.
   * @example const { transactions } = await net.block(25);
   */
  block(height: number | 'latest' = 'latest', options?: CallOptions): Promise<api.BlockSummary> {
    return transactions.block(this.network, options, height);
  }

  /**
   * Calls a view, which costs nothing, and gives the list of its outputs.
   * @throws `PROGRAM_NOT_FOUND` or `INVALID_CALL`.
   * @example const [balance] = await net.view('token', 'balance_of', [alice], { decode: true });
   */
  view<Id extends api.ProgramName, Name extends api.NameIn<Id, 'views'>, Options extends Reading = CallOptions>(
    program: Id,
    name: Name,
    ...[inputs, options]: api.Arguments<api.InputsOf<Id, 'views', Name>, Options>
  ): Promise<api.Read<Options, api.OutputsOf<Id, 'views', Name>, string[]>> {
    return reads.view(this.network, options, program, name, inputs) as Promise<never>;
  }

  /**
   * Reads one value of a mapping, or null if it holds nothing under the key. A storage variable takes no key.
   * @throws `PROGRAM_NOT_FOUND` or `INVALID_CALL`.
   * @example await net.mapping('token', 'balances', alice); // '100u64'
   */
  mapping<Id extends api.ProgramName, Name extends api.NameIn<Id, 'mappings'>, Options extends Reading = CallOptions>(
    program: Id,
    name: Name,
    ...[key, options]: api.KeyArguments<api.KeyOf<Id, Name>, Options>
  ): Promise<api.Read<Options, api.ValueOf<Id, Name>> | null> {
    return reads.mapping(this.network, options, program, name, key) as Promise<never>;
  }

  /**
   * Reads all that a mapping holds, as a list of `{ key, value }`.
   * @throws What `mapping` does, and `UNSUPPORTED` for an endpoint that does not list mappings.
   * @example for (const { key, value } of await net.entries('token', 'balances')) console.log(key, value);
   */
  entries<Options extends Reading = CallOptions>(
    program: string,
    name: string,
    options?: Options,
  ): Promise<api.MappingEntry<api.Read<Options>>[]> {
    return reads.entries(this.network, options, program, name) as Promise<never>;
  }

  /**
   * Sets an entry of a mapping with no transaction, or removes it if the value is null. A storage variable's key is null.
   * @throws What `mapping` does, and `UNSUPPORTED` for the committee's mappings or an engine whose storage is not known.
   * @example await net.set('token', 'balances', alice, 100n);
   */
  set<Id extends api.ProgramName, Name extends api.NameIn<Id, 'mappings'>>(
    program: Id,
    name: Name,
    key: api.KeyOf<Id, Name>,
    value: api.InputFor<api.ValueOf<Id, Name>> | null,
    options?: CallOptions,
  ): Promise<SetReport>;
  /**
   * Sets all of a list of entries or none, in about the time of one. A path names a YAML or JSON file with the list.
   * @example await net.set(holders.map((key) => ({ program: 'token', mapping: 'balances', key, value: 100n })));
   */
  set(entries: readonly EntryInput[] | string, options?: CallOptions): Promise<SetReport>;
  set(first: readonly EntryInput[] | string, ...rest: unknown[]): Promise<SetReport> {
    const [mapping, key, value, options] = rest;
    if (typeof mapping === 'string')
      return state.set(this.network, options as CallOptions, [{ program: first, mapping, key, value } as EntryInput]);
    if (typeof first === 'string') return entriesFile.setFromFile(this.network, rest[0] as CallOptions, first);
    return state.set(this.network, rest[0] as CallOptions, first);
  }

  /**
   * Lists an account's unspent records, oldest first.
   * @example const [ticket] = await net.records({ as: 1, program: 'box_office' });
   */
  records(options?: With<api.RecordsOptions>): Promise<api.RecordInfo[]> {
    return reads.records(this.network, options);
  }

  /**
   * Gives what the instruction `hash.ALGORITHM` gives, or with a randomizer `commit.ALGORITHM`. No network need run.
   * @throws `INVALID_CALL` for an unknown algorithm, or a value that it cannot take.
   * @example await net.hash('bhp256', '5u32');
   */
  hash(algorithm: string, value: api.ValueInput, options?: With<api.HashOptions>): Promise<string> {
    return accounts.hash(this.network, options, algorithm, value);
  }

  /**
   * Gives a signature that `sign.verify` accepts. No network need run.
   * @example await net.sign('5u32', { as: 1 });
   */
  sign(value: api.ValueInput, options?: With<SignOptions>): Promise<string> {
    return accounts.sign(this.network, options, value);
  }

  /**
   * Sends transactions at a steady rate, and counts them in the blocks.
   * @throws `EXPECTATION_FAILED` if it misses a threshold, or `NODE_STATE` at a revert. The error's `details` hold the report.
   * @example await net.load({ rate: 5, duration: 30, maxFailed: 0 });
   */
  load(options: With<api.LoadOptions>): Promise<api.LoadReport> {
    return loads.load(this.network, options);
  }

  /**
   * Moves the chain on, by one block or to a target. The devnode mines; with validators this waits.
   * `seconds` moves the devnode's clock, and makes one block.
   * @throws `INVALID_HEIGHTS` for a version that the chain never reaches, `LIMIT_EXCEEDED` past 100,000 blocks, or
   * `UNSUPPORTED` where the clock cannot be moved.
   * @example await net.advance({ toHeight: 500 });
   */
  advance(target: api.AdvanceTarget = 1, options?: CallOptions): Promise<api.AdvanceReport> {
    return blocks.advance(this.network, options, target);
  }

  /**
   * Runs the steps of a `devnet.yaml`, by default the nearest.
   * @throws `INVALID_CONFIG` before any step runs, or the error of the first step that fails.
   * @example await net.apply('scenarios/upgrade.yaml');
   */
  apply(path?: string, options?: With<ApplyOptions>): Promise<api.ApplyReport> {
    return steps.apply(this.network, options, path);
  }

  /**
   * Marks the state of the chain, so that it can be reverted to. On the devnode, going back takes an instant.
   * @example await using mark = await net.checkpoint();
   */
  checkpoint(options?: With<CheckpointOptions>): Promise<api.Checkpoint> {
    return checkpoints.take(this.network, options);
  }

  /**
   * Takes the chain back to a checkpoint.
   * @throws `SNAPSHOT_NOT_FOUND` if no checkpoint has that name.
   * @example await net.revert('deployed');
   */
  revert(checkpointName: string, options?: CallOptions): Promise<{ height: number }> {
    return checkpoints.revert(this.network, options, checkpointName);
  }

  /**
   * Keeps chains in files, which outlive the network. A name with a dot or a slash in it is a file's path.
   * @example await net.snapshots.save('deployed');
   */
  readonly snapshots: Snapshots = {
    save: (name, options) => snapshots.save(this.network, options, name),
    restore: (name, options) => snapshots.restore(this.network, options, name),
    list: (options) => snapshots.list(this.network, options),
    delete: (name, options) => snapshots.remove(this.network, options, name),
  };

  /**
   * Shows and moves the committee's stake. Amounts are in credits. A change throws as `execute` does, and
   * `INVALID_CALL` where `credits.aleo` would refuse it.
   * @example const { round, changes } = await net.stake.show();
   */
  readonly stake: api.StakeControls = {
    show: (options) => stake.show(this.network, options),
    bond: (credits, options) => stake.bond(this.network, options, credits),
    delegate: (validator, credits, options) => stake.delegate(this.network, options, validator, credits),
    unbond: (credits, options) => stake.unbond(this.network, options, credits),
    claim: (options) => stake.claim(this.network, options),
  };

  /**
   * Adds a node, and returns when it is in step: for a validator, when its first certificate is committed.
   * @throws `UNSUPPORTED` on the devnode and on a swarm, or `LIMIT_EXCEEDED` if there is no room.
   * @example const { endpoint } = await net.addNode('client');
   */
  addNode(role: 'validator' | 'client', options?: api.AddNodeOptions): Promise<api.NodeStatus> {
    return membership.add(this.network, options, role);
  }

  /**
   * Takes a node out for good. A validator is unbonded first, and runs until that counts.
   * @throws `UNKNOWN_NODE`, or `UNSUPPORTED` on the devnode and on a swarm.
   * @example await net.removeNode('validator-4');
   */
  removeNode(name: string, options?: CallOptions): Promise<void> {
    return membership.remove(this.network, options, name);
  }

  /**
   * Gives the controls of one node. They throw `UNKNOWN_NODE`, or `NODE_STATE` if its state does not allow that.
   * @example await net.node('validator-1').kill();
   */
  node(name: string): NodeControls {
    const { network } = this;
    const act = (action: api.NodeAction) => (options?: CallOptions) => faults.act(network, options, name, action);
    const delay: NodeControls['delay'] = (milliseconds, options) => faults.delay(network, options, name, milliseconds);
    return { ...Object.fromEntries(NODE_ACTIONS.map((action) => [action, act(action)])), delay } as NodeControls;
  }

  /**
   * Restarts the nodes one at a time, so that blocks keep coming.
   * @throws `NODE_STATE` if a validator is down, and `NODE_FAILED` or `START_TIMEOUT` if one does not come back.
   * @example await net.restartAll({ snarkos: './snarkos-next' });
   */
  restartAll(options?: With<RestartOptions>): Promise<void> {
    return faults.restartAll(this.network, options);
  }

  /**
   * Puts nodes in a group that can reach each other and not the rest.
   * @throws `UNKNOWN_NODE`, or `UNSUPPORTED` on any runtime but Docker.
   * @example await net.partition(['validator-2', 'validator-3']);
   */
  partition(names: string[], options?: CallOptions): Promise<void> {
    return faults.partition(this.network, options, names);
  }

  /**
   * Ends all partitions. It throws as `partition` does.
   * @example await net.heal();
   */
  heal(options?: CallOptions): Promise<void> {
    return this.partition([], options);
  }

  /**
   * Returns when someone stops the network.
   * @throws `SUPERVISOR_LOST`, once it has cleared up, if the supervisor was killed.
   * @example await net.stopped();
   */
  stopped(options: CallOptions = {}): Promise<void> {
    return withCodes(async () => lifecycle.awaitStop(this.connection.folder, this.owned, this.controlFor(options)));
  }

  /**
   * Ends every process and container, and keeps the chain, unless it is a throwaway. It gives false if nothing ran.
   * @example await net.stop();
   */
  stop(options: Pick<CallOptions, 'onProgress'> = {}): Promise<boolean> {
    return withCodes(async () => lifecycle.stopNetwork(this.connection.folder, this.controlFor(options, false).emit));
  }

  /**
   * Removes a stopped network, but not its snapshots. It gives false if there was none.
   * @throws `NETWORK_RUNNING`.
   * @example await net.clean();
   */
  clean(options: Pick<CallOptions, 'onProgress'> = {}): Promise<boolean> {
    return withCodes(async () => lifecycle.cleanNetwork(this.connection.folder, this.controlFor(options, false).emit));
  }

  /** Stops the network if this object started it without `detach`. */
  async [Symbol.asyncDispose](): Promise<void> {
    const { owned, connection } = this;
    if (owned) await withCodes(() => stopRun(connection.folder, owned, connection.control));
  }

  /** @internal The same network, until the signal aborts. Its calls then end with the signal's reason. */
  until(signal: AbortSignal): Devnet {
    return new Devnet(this.connection.until(signal), this.started);
  }

  /** @internal Starts a process that ends with the network. `start` gets a folder for sockets, and gives the pid. */
  withCompanion(start: (controlDir: string) => Promise<number>): Promise<void> {
    return withCodes(async () => {
      const supervisor = await this.connection.supervisor();
      await supervisor.adopt({ pid: await start(supervisor.record.controlDir) });
    });
  }

  /** For the methods that work on a stopped network. They are no operations, so that `status` need not load zod. */
  private controlFor(options: CallOptions, heedsSignal = true): Control {
    assertOptions(options);
    const { control } = this.connection.forCall(heedsSignal ? options : { onProgress: options.onProgress });
    throwIfAborted(control.signal);
    return control;
  }
}
