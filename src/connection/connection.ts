import type { Builder } from '../builder/protocol.js';
import { ChainClient } from '../chain/client.js';
import type { Control } from '../events.js';
import type { NetworkStatus } from '../health/status.js';
import { assertChainId, readChainId } from '../storage/chain-id.js';
import type { NetworkFolder } from '../storage/folder.js';
import { liveLogsAdvice } from '../storage/kept-logs.js';
import { findLoggedReason } from '../storage/log-reader.js';
import { isAlive } from '../support/processes.js';
import type { Session } from '../transactions/chain.js';
import { awaitStartup, awaitUsable, type Need } from './await-startup.js';
import { SupervisorClient } from './client.js';
import { controlOf, tuning, type CallOptions, type Context } from './context.js';

/** A session that can also ask the network's supervisor. */
export interface NetworkSession extends Session {
  supervisor: SupervisorClient;
  /** The network's status, once it can serve that need. */
  usableStatus(need: Need): Promise<NetworkStatus>;
}

interface Scope {
  /** What a call uses unless its own options say otherwise. */
  defaults?: CallOptions;
  /** The options of the present call. */
  call?: CallOptions;
  /** Once it aborts, every call ends with its reason. */
  lifetime?: AbortSignal;
  /** The chain that the network had when the present call was made. */
  chainId?: string;
  /** Given by the command that started the network, which alone may use it before it is ready. */
  supervisor?: SupervisorClient;
}

/** The one way to a network: to its folder, its settings, its supervisor and its chain. */
export class Connection {
  readonly control: Control;

  constructor(
    readonly folder: NetworkFolder,
    /** Reads the settings when a call first needs them. */
    readonly context: () => Promise<Context>,
    private readonly scope: Scope,
    /** The programs that earlier calls and reads fetched, and the chain that they came from. */
    private readonly programs: { chain?: string; known?: Session['knownPrograms'] } = {},
  ) {
    const { defaults = {}, call, lifetime } = scope;
    const signal = call?.signal ?? defaults.signal;
    this.control = controlOf({
      signal: lifetime ? AbortSignal.any([lifetime, signal ?? []].flat()) : signal,
      onProgress: call?.onProgress ?? defaults.onProgress,
    });
  }

  static to(context: Context, defaults: CallOptions, supervisor?: SupervisorClient): Connection {
    return new Connection(context.folder, async () => context, { defaults, supervisor });
  }

  /** Binds a call to the present chain, so that a revert ends it. It must come before the call's first `await`. */
  onPresentChain(): Connection {
    return this.within({ chainId: readChainId(this.folder) });
  }

  forCall(call: CallOptions): Connection {
    return this.within({ call });
  }

  until(signal: AbortSignal): Connection {
    return this.within({ lifetime: AbortSignal.any([signal, this.scope.lifetime ?? []].flat()) });
  }

  get chainId(): string | undefined {
    return this.scope.chainId;
  }

  /** It waits for a network that is still starting, which keeps a transaction from landing under older rules. */
  async supervisor(): Promise<SupervisorClient> {
    const supervisor = this.scope.supervisor ?? (await SupervisorClient.require(this.folder));
    if (!this.scope.supervisor) await awaitStartup(supervisor, 'ready', this.control);
    return supervisor.until(this.control.signal);
  }

  async session(need: Need = 'reads'): Promise<NetworkSession> {
    const { folder, control, programs } = this;
    const supervisor = await this.supervisor();
    const { accounts, surroundings } = await this.context();
    const confirmTimeoutMs = tuning(surroundings, 'ALEO_DEVNET_CONFIRM_TIMEOUT') * 1000;
    const ownChain = this.chainId ?? readChainId(folder) ?? '';
    // The gateway checks this too. Checking here spares it the request, and guards those that go straight to a node.
    const chainId = (): string => {
      assertChainId(folder, ownChain);
      return ownChain;
    };
    const usableStatus = (wanted: Need): Promise<NetworkStatus> => awaitUsable(supervisor, wanted, chainId);
    const status = await usableStatus(need);
    const names = status.nodes.map((node) => node.name);
    const clientAt: Session['clientAt'] = (endpoint, signal) =>
      ChainClient.forNode(endpoint, status.network, { signal, chainId });
    const chain = `${supervisor.record.controlDir} ${status.generation}`;
    if (programs.chain !== chain) Object.assign(programs, { chain, known: new Map() });
    return {
      ...{ ...control, supervisor, folder, accounts, confirmTimeoutMs, usableStatus, clientAt },
      cacheDir: surroundings.cacheDir,
      facts: status,
      mines: !status.stake,
      knownPrograms: programs.known,
      loggedReason: (transactionId) => findLoggedReason(folder, names, transactionId),
      logsAdvice: liveLogsAdvice(folder),
      hasStopped: () => !isAlive(supervisor.record.supervisor),
      client: clientAt(status.endpoint, control.signal),
      build: (name, request) => supervisor.build(name, request).finally(chainId),
    };
  }

  /** For work that needs the SDK and no chain: the network's warm builder if it runs, or else a temporary one. */
  async withBuilder<T>(work: (build: Builder) => Promise<T>): Promise<T> {
    const { signal } = this.control;
    const supervisor = await SupervisorClient.find(this.folder);
    if (supervisor) return work(supervisor.until(signal).build);
    const { withTemporaryBuilder } = await import('../builder/temporary.js');
    return withTemporaryBuilder({ network: 'testnet', consensusHeights: [0] }, signal, work);
  }

  private within(scope: Scope): Connection {
    return new Connection(this.folder, this.context, { ...this.scope, ...scope }, this.programs);
  }
}
