import type { JobResult } from '../chain/builder/protocol.js';
import { ChainClient } from '../chain/client.js';
import { DevnetError } from '../errors.js';
import { hasQuorum } from '../network/health.js';
import { findAbortReason } from '../network/log-reader.js';
import { withNewestBlock } from '../network/serving.js';
import type { NetworkStatus } from '../network/status.js';
import type { SupervisorClient } from '../network/supervisor/client.js';
import { poll } from '../support/async.js';
import type { Session } from '../transactions/chain.js';

const RECOVERY_TIMEOUT_MS = 60_000;

export type SessionInputs = Omit<Session, 'facts' | 'client' | 'build' | 'mines' | 'folder' | 'loggedReason'> & {
  supervisor: SupervisorClient;
};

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
    facts: status,
    mines: !status.stake,
    folder: supervisor.folder,
    loggedReason: (transactionId) =>
      findAbortReason(
        supervisor.folder,
        status.nodes.map((node) => node.name),
        transactionId,
      ),
    client: ChainClient.forNode(status.endpoint, status.network, { signal, relocate }),
    build: async (name, request) =>
      (await supervisor.call('build', { name, request }, signal)) as JobResult<typeof name>,
  };
}
