import type { Builder, JobResult } from '../chain/builder/protocol.js';
import { ChainClient } from '../chain/client.js';
import type { AccountBook, Signer } from '../config/accounts.js';
import { DevnetError } from '../errors.js';
import type { Control } from '../events.js';
import { hasQuorum } from '../network/health.js';
import { withNewestBlock } from '../network/serving.js';
import type { NetworkStatus } from '../network/status.js';
import type { SupervisorClient } from '../network/supervisor/client.js';
import { poll } from '../support/async.js';

const RECOVERY_TIMEOUT_MS = 60_000;

export interface SessionInputs extends Control {
  supervisor: SupervisorClient;
  accounts: AccountBook;
  cacheDir: string;
  /** How long a sent transaction is followed. */
  confirmTimeoutMs: number;
  /** The devnode is held before its opening blocks, and makes one only when told to. */
  holding?: boolean;
  /** Hears of each transfer that tops an account up. */
  onTopUp?(transactionId: string): void;
}

/** One operation's access to a running network. */
export interface Session extends SessionInputs {
  status: NetworkStatus;
  client: ChainClient;
  build: Builder;
}

function makesBlocks(status: NetworkStatus): boolean {
  return status.stake ? hasQuorum(status.stake) : status.stall === undefined;
}

function answers(status: NetworkStatus): boolean {
  return status.nodes.some((node) => node.height !== null);
}

/** The status, once it is usable. Nodes that are on their way back are waited for; any other stall is an error. */
export async function usableStatus(
  supervisor: SupervisorClient,
  need: 'reads' | 'blocks',
  signal?: AbortSignal,
): Promise<NetworkStatus> {
  const isUsable = need === 'blocks' ? makesBlocks : answers;
  const look = async (): Promise<NetworkStatus | false> => {
    const status = await supervisor.call('status', null, signal);
    const recovering = status.nodes.some(
      (node) => node.state === 'restarting' || (node.state === 'running' && node.height === null),
    );
    return (isUsable(status) || !recovering) && status;
  };
  const status =
    (await poll(look, { intervalMs: 200, timeoutMs: RECOVERY_TIMEOUT_MS, signal })) ??
    (await supervisor.call('status', null, signal));
  if (isUsable(status)) return status;
  throw new DevnetError(
    'NETWORK_STALLED',
    status.stall?.message ?? 'No node answers',
    status.stall?.suggestions ?? ['see `aleo-devnet status`'],
  );
}

export async function openSession(inputs: SessionInputs, need: 'reads' | 'blocks'): Promise<Session> {
  const { supervisor, signal } = inputs;
  const refresh = (): Promise<NetworkStatus> => supervisor.call('status', null, signal);
  const status = await withNewestBlock(await usableStatus(supervisor, need, signal), refresh, signal);
  const relocate = async (): Promise<string> => (await withNewestBlock(await refresh(), refresh, signal)).endpoint;
  return {
    ...inputs,
    status,
    client: ChainClient.forNode(status.endpoint, status.network, { signal, relocate }),
    build: async (name, request) =>
      (await supervisor.call('build', { name, request }, signal)) as JobResult<typeof name>,
  };
}

export function assertHasSdk(network: string): void {
  if (network !== 'canary') return;
  throw new DevnetError('UNSUPPORTED', 'The Aleo SDK has no build for canary, so no transaction can be made for it', [
    'use --network testnet or mainnet, or send with Leo: see `aleo-devnet env`',
  ]);
}

export async function addressOf(session: Session, { development, privateKey }: Signer): Promise<string> {
  return development?.address ?? session.build('address', { privateKey });
}
