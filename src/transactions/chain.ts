import type { Builder } from '../builder/protocol.js';
import type { ChainClient } from '../chain/client.js';
import type { AccountBook, Signer } from '../config/accounts.js';
import type { NetworkName } from '../config/options.js';
import { DevnetError } from '../errors.js';
import type { Control } from '../events.js';
import type { KnownChain, KnownTip } from './known-chain.js';
import type { KnowsSetEntries } from './set-writes.js';

export interface ChainFacts {
  network: NetworkName;
  endpoint: string;
  consensusHeights: number[];
  /** This changes once a restore or a revert has replaced the chain. */
  generation?: number;
  /** Seconds between the blocks that a timer makes. */
  blockTime?: number;
  /** Blocks come only on `advance`. */
  manualBlocks?: boolean;
  /** How many transactions waited for a block when the work began, on a devnode that holds them. */
  pendingTransactions?: number;
  /** The blocks' time is this many seconds ahead of the real one. */
  clockOffset?: number;
}

/** Gives the time that a block would have now, in seconds. */
export function timeOn({ clockOffset = 0 }: Pick<ChainFacts, 'clockOffset'>): number {
  return Math.floor(Date.now() / 1000) + clockOffset;
}

/** One operation's view of any Aleo chain: enough to read it and to build for it. */
export interface Chain extends Control, KnowsSetEntries {
  facts: ChainFacts;
  client: ChainClient;
  build: Builder;
  accounts: AccountBook;
  cacheDir: string;
}

/** A chain of our own, which is the only kind that is sent to. */
export interface Session extends Chain {
  /** Each transaction gets a block of its own. If not, validators make blocks at their own pace. */
  mines: boolean;
  /** `path` lasts as long as the network, `chain` as its chain, `scratch` as this run. `flags` name it to the CLI. */
  folder: { path: string; chain: string; scratch: string; flags: string };
  /** It is kept from call to call, for as long as the chain is not replaced. */
  known?: KnownChain;
  /** Only a devnode's session for a single call or read has it, since the chain moves on during longer work. */
  tip?: KnownTip;
  /** How long a sent transaction is followed. */
  confirmTimeoutMs: number;
  /** Gives the reason that the nodes logged for rejecting or aborting a transaction. */
  loggedReason(transactionId: string): string | undefined;
  /** Says where the nodes' logs are, in words that stay true once a temporary network has stopped. */
  logsAdvice: string;
  hasStopped(): boolean;
  /** Gives a client for one node. Like `client`, it fails once the chain has been replaced. */
  clientAt(endpoint: string, signal?: AbortSignal): ChainClient;
  /** The devnode is paused before its first blocks, and makes one only when told to. */
  minesOnRequest?: boolean;
  /** It is awaited after each deployment that lands, before the next is sent. */
  onDeployed?(programId: string): Promise<void>;
  /** It is called for each transfer that tops an account up. */
  onTopUp?(transactionId: string): void;
}

export function assertHasSdk(network: string): void {
  if (network !== 'canary') return;
  throw new DevnetError('UNSUPPORTED', 'The Aleo SDK has no build for canary, so no transaction can be made for it', [
    'use --network testnet or mainnet, or send with Leo: see `aleo-devnet env`',
  ]);
}

export async function addressOf(chain: Pick<Chain, 'build'>, signer: Signer): Promise<string> {
  return signer.development?.address ?? signer.address ?? chain.build('address', { privateKey: signer.privateKey });
}
