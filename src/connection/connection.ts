import type { Builder } from '../builder/protocol.js';
import { ChainClient } from '../chain/client.js';
import type { RunningFork } from '../deploy/fork-selection.js';
import type { Control } from '../events.js';
import type { NetworkStatus } from '../health/status.js';
import { assertChainId, readChainId } from '../storage/chain-id.js';
import type { NetworkFolder } from '../storage/folder.js';
import { liveLogsAdvice } from '../storage/kept-logs.js';
import { findLoggedReason } from '../storage/log-reader.js';
import { readManifest } from '../storage/manifest.js';
import { readSetEntries } from '../storage/set-entries.js';
import { isAlive } from '../support/processes.js';
import type { Session } from '../transactions/chain.js';
import { KnownChain } from '../transactions/known-chain.js';
import { awaitStartup, awaitUsable, type Need } from './await-startup.js';
import { SupervisorClient } from './client.js';
import { controlOf, tuning, type CallOptions, type Context } from './context.js';

/** A session that can also ask the network's supervisor. */
export interface NetworkSession extends Session {
  facts: NetworkStatus;
  supervisor: SupervisorClient;
  fork?: RunningFork;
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
    /** What earlier calls and reads learned, and the chain that it came from. */
    private readonly earlier: { chain?: string; known?: KnownChain } = {},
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
    const supervisor = await this.reachSupervisor();
    await this.awaitReady(supervisor);
    return supervisor;
  }

  async session(need: Need = 'reads'): Promise<NetworkSession> {
    const { folder, control, earlier } = this;
    const supervisor = await this.reachSupervisor();
    const chainBefore = readChainId(folder);
    const ready = await supervisor.statusIfReady();
    if (!ready) await this.awaitReady(supervisor);
    const ownChain = this.chainId ?? (ready ? chainBefore : undefined) ?? readChainId(folder) ?? '';
    const { accounts, surroundings } = await this.context();
    const confirmTimeoutMs = tuning(surroundings, 'ALEO_DEVNET_CONFIRM_TIMEOUT') * 1000;
    // The gateway checks this too. Checking here spares it the request, and guards those that go straight to a node.
    const chainId = (): string => {
      assertChainId(folder, ownChain);
      return ownChain;
    };
    const usableStatus = (wanted: Need): Promise<NetworkStatus> => awaitUsable(supervisor, wanted, chainId);
    const status = ready ?? (await usableStatus(need));
    chainId();
    const names = status.nodes.map((node) => node.name);
    const clientAt: Session['clientAt'] = (endpoint, signal) =>
      ChainClient.forNode(endpoint, status.network, { signal, chainId });
    const chain = `${supervisor.record.controlDir} ${status.generation}`;
    if (earlier.chain !== chain) Object.assign(earlier, { chain, known: new KnownChain() });
    return {
      ...{ ...control, supervisor, folder, accounts, confirmTimeoutMs, usableStatus, clientAt },
      cacheDir: surroundings.cacheDir,
      facts: status,
      fork: status.fork && {
        programs: status.fork.programs,
        async origin() {
          const { Origin } = await import('../fork/origin.js');
          // Only the manifest has the URL with its credentials.
          return new Origin((await readManifest(folder))?.fork ?? {}, status.network, control.signal);
        },
        addForked: (programs) => supervisor.addForked({ programs }),
        setEntries: (entries) => supervisor.setEntries({ entries, chainId: chainId() }),
      },
      mines: !status.stake,
      known: earlier.known,
      loggedReason: (transactionId) => findLoggedReason(folder, names, transactionId),
      setEntries: () => readSetEntries(folder.chainOf(names[0] ?? '')),
      logsAdvice: liveLogsAdvice(folder),
      hasStopped: () => !isAlive(supervisor.record.supervisor),
      client: clientAt(status.endpoint, control.signal),
      build: (name, request) => supervisor.build(name, request).finally(chainId),
    };
  }

  /** A session for one call or read, which takes a devnode's chain for what it was a moment ago. */
  async singleSession(need: Need = 'reads'): Promise<Session> {
    const before = this.earlier.known?.tip;
    const session = await this.session(need);
    const { height } = session.facts;
    return { ...session, tip: session.mines && height !== null ? session.known?.tipAt(height, before) : undefined };
  }

  /** For work that needs the SDK and no chain: the network's warm builder if it runs, or else a temporary one. */
  async withBuilder<T>(work: (build: Builder) => Promise<T>): Promise<T> {
    const { signal } = this.control;
    const supervisor = await SupervisorClient.find(this.folder);
    if (supervisor) return work(supervisor.until(signal).build);
    const { withTemporaryBuilder } = await import('../builder/temporary.js');
    return withTemporaryBuilder({ network: 'testnet', consensusHeights: [0] }, signal, work);
  }

  private async reachSupervisor(): Promise<SupervisorClient> {
    return (this.scope.supervisor ?? (await SupervisorClient.require(this.folder))).until(this.control.signal);
  }

  private async awaitReady(supervisor: SupervisorClient): Promise<void> {
    if (!this.scope.supervisor) await awaitStartup(supervisor, 'ready', this.control);
  }

  private within(scope: Scope): Connection {
    return new Connection(this.folder, this.context, { ...this.scope, ...scope }, this.earlier);
  }
}
