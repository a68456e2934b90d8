import type { Builder } from '../builder/protocol.js';
import { ChainClient, chainReplaced } from '../chain/client.js';
import { AccountBook } from '../config/accounts.js';
import type { NetworkStatus } from '../health/status.js';
import { liveLogsAdvice } from '../storage/kept-logs.js';
import { findLoggedReason } from '../storage/log-reader.js';
import { readSetEntries } from '../storage/set-entries.js';
import { poll } from '../support/async.js';
import type { Session } from '../transactions/chain.js';
import { KnownChain } from '../transactions/known-chain.js';
import type { Network } from './network.js';

/** Gives the gateway's services the view of the chain that a command has. They reach it through the gateway too. */
export class OwnSessions {
  private earlier?: { chainId: string; known: KnownChain };

  constructor(
    private readonly network: Network,
    private readonly status: () => Promise<NetworkStatus>,
    private readonly build: Builder,
  ) {}

  async open(given?: AbortSignal): Promise<Session> {
    const { folder, plan, chain, progress } = this.network;
    const signal = AbortSignal.any([progress.stopping.signal, given ?? []].flat());
    await poll(() => progress.current.phase === 'ready' || !!progress.current.error, { intervalMs: 20, signal });
    const { id } = chain;
    const chainId = (): string => {
      if (chain.id !== id) throw chainReplaced();
      return id;
    };
    // No wait may come before this, or a session from before a revert could displace what the new chain's share.
    if (this.earlier?.chainId !== id) this.earlier = { chainId: id, known: new KnownChain() };
    const { known } = this.earlier;
    const facts = await this.status();
    const names = facts.nodes.map((node) => node.name);
    const clientAt: Session['clientAt'] = (endpoint, until) =>
      ChainClient.forNode(endpoint, facts.network, { signal: until, chainId });
    return {
      ...{ facts, folder, signal, clientAt },
      emit: () => undefined,
      // No variable of the environment can name a key for a web page.
      accounts: new AccountBook({ variable: () => undefined }),
      cacheDir: plan.cacheDir,
      confirmTimeoutMs: plan.confirmTimeoutMs,
      mines: !facts.stake,
      known,
      loggedReason: (transactionId) => findLoggedReason(folder, names, transactionId),
      setEntries: () => readSetEntries(folder.chainOf(names[0] ?? '')),
      logsAdvice: liveLogsAdvice(folder),
      hasStopped: () => progress.stopping.signal.aborted,
      client: clientAt(facts.endpoint, signal),
      build: (name, request) => this.build(name, request).finally(chainId),
    };
  }
}
