import type { Builder, JobResult } from '../builder/protocol.js';
import { ChainClient, chainReplaced } from '../chain/client.js';
import { DevnetError } from '../errors.js';
import type { Control } from '../events.js';
import { readChainId } from '../storage/chain-id.js';
import { hasQuorum } from '../health/health.js';
import { liveLogsAdvice } from '../storage/kept-logs.js';
import { findLoggedReason } from '../storage/log-reader.js';
import type { NetworkStatus } from '../health/status.js';
import { SupervisorClient } from './client.js';
import { poll } from '../support/async.js';
import { isAlive } from '../support/processes.js';
import type { Session } from '../transactions/chain.js';
import { tuning, type CallOptions, type Context } from './context.js';
import { controlFor, type Handle } from './connection.js';
import { whenReady } from '../operations/running.js';

const RECOVERY_TIMEOUT_MS = 60_000;

type Derived =
  'facts' | 'client' | 'clientAt' | 'build' | 'mines' | 'folder' | 'loggedReason' | 'logsAdvice' | 'hasStopped';

export type SessionInputs = Omit<Session, Derived> & {
  supervisor: SupervisorClient;
  /** The chain that the work was begun on. Without one, that which the network has when the session opens. */
  chainId?: string;
};

function makesBlocks(status: NetworkStatus): boolean {
  return status.stake ? hasQuorum(status.stake) : status.stall === undefined;
}

function answers(status: NetworkStatus): boolean {
  return status.nodes.some((node) => node.height !== null);
}

function assertSameChain({ supervisor, chainId }: SessionInputs): void {
  if ((readChainId(supervisor.folder) ?? chainId) !== chainId) throw chainReplaced();
}

/** The status, once it is usable. Nodes that are on their way back are waited for; any other stall is an error. */
export async function usableStatus(session: SessionInputs, need: 'reads' | 'blocks'): Promise<NetworkStatus> {
  const { supervisor, signal } = session;
  const isUsable = need === 'blocks' ? makesBlocks : answers;
  const look = async (): Promise<NetworkStatus | false> => {
    const status = await supervisor.call('status', null, signal);
    // A revert stops the validators, which must not be taken for a stall.
    assertSameChain(session);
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

export function sessionInputs(
  { accounts, surroundings }: Context,
  supervisor: SupervisorClient,
  control: Control,
): SessionInputs {
  const confirmTimeoutMs = tuning(surroundings, 'ALEO_DEVNET_CONFIRM_TIMEOUT') * 1000;
  return { ...control, supervisor, accounts, cacheDir: surroundings.cacheDir, confirmTimeoutMs };
}

function builderOf(supervisor: SupervisorClient, signal?: AbortSignal): Builder {
  return async (name, request) => (await supervisor.call('build', { name, request }, signal)) as JobResult<typeof name>;
}

export async function openSession(given: SessionInputs, need: 'reads' | 'blocks'): Promise<Session & SessionInputs> {
  const { supervisor, signal } = given;
  const { folder } = supervisor;
  const inputs = { ...given, chainId: given.chainId ?? readChainId(folder) ?? '' };
  // The gateway has the last word. This spares it the request, and also guards those that go straight to a node.
  const chainId = (): string => {
    assertSameChain(inputs);
    return inputs.chainId;
  };
  const status = await usableStatus(inputs, need);
  const names = status.nodes.map((node) => node.name);
  const clientAt: Session['clientAt'] = (endpoint, ended) =>
    ChainClient.forNode(endpoint, status.network, { signal: ended, chainId });
  const build = builderOf(supervisor, signal);
  return {
    ...inputs,
    facts: status,
    mines: !status.stake,
    folder,
    loggedReason: (transactionId) => findLoggedReason(folder, names, transactionId),
    logsAdvice: liveLogsAdvice(folder),
    hasStopped: () => !isAlive(supervisor.record.supervisor),
    client: clientAt(status.endpoint, signal),
    clientAt,
    build: (name, request) => build(name, request).finally(chainId),
  };
}

export async function sessionOf(
  handle: Handle,
  options: CallOptions,
  need: 'reads' | 'blocks' = 'reads',
): Promise<Session & SessionInputs> {
  const [supervisor, control] = await whenReady(handle, options);
  const { chainId, programs } = handle;
  const session = await openSession({ ...sessionInputs(await handle.context(), supervisor, control), chainId }, need);
  const chain = `${supervisor.record.controlDir} ${session.facts.generation}`;
  if (programs.chain !== chain) Object.assign(programs, { chain, known: new Map() });
  return { ...session, knownPrograms: programs.known };
}

/** For work that needs the SDK and no chain: the network's warm builder if it runs, or else one for the occasion. */
export async function withBuilder<T>(
  handle: Handle,
  options: CallOptions,
  work: (build: Builder) => Promise<T>,
): Promise<T> {
  const { signal } = controlFor(handle, options);
  const supervisor = await SupervisorClient.find(handle.folder);
  if (supervisor) return work(builderOf(supervisor, signal));
  const { withOwnBuilder } = await import('../builder/own.js');
  return withOwnBuilder({ network: 'testnet', consensusHeights: [0] }, signal, work);
}
