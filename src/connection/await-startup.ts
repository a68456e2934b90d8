import { ChainClient } from '../chain/client.js';
import { PEER_NETWORKS } from '../config/topology.js';
import { DevnetError } from '../errors.js';
import type { Control } from '../events.js';
import { hasQuorum } from '../health/health.js';
import type { NetworkStatus, NodeStatus } from '../health/status.js';
import { adviseNodeLogs } from '../storage/kept-logs.js';
import type { Startup } from '../supervisor/protocol.js';
import { poll } from '../support/async.js';
import { formatDuration } from '../support/words.js';
import type { SupervisorClient } from './client.js';
import { notRunningError } from './errors.js';

const DEFAULT_TIMEOUT_SECONDS = 300;
const RECOVERY_TIMEOUT_MS = 60_000;

/** What a call needs of the chain: answers, or new blocks too. */
export type Need = 'reads' | 'blocks';

const TITLES: Partial<Record<Startup['phase'], string>> = {
  builder: 'Warming the transaction builder',
  nodes: 'Starting the nodes',
  blocks: 'Waiting for blocks',
};

async function describeNode(node: NodeStatus, { network }: NetworkStatus): Promise<string> {
  if (node.height === null) return `  ${node.name}: ${node.state}, not answering`;
  const client = ChainClient.forNode(node.endpoint, network, { timeoutMs: 3000 });
  const among = PEER_NETWORKS[node.role];
  const peers = among ? await client.peerCount(among).catch(() => 'unknown') : 0;
  return `  ${node.name}: height ${node.height}, ${peers} peers`;
}

async function timeoutError(supervisor: SupervisorClient, phase: string, seconds: number): Promise<DevnetError> {
  const status = await supervisor.status();
  const nodes = await Promise.all(status.nodes.map((node) => describeNode(node, status)));
  return new DevnetError(
    'START_TIMEOUT',
    `The network was not ready after ${formatDuration(seconds)} (${phase.toLowerCase()}):\n${nodes.join('\n')}`,
    ['on a slow machine, raise --timeout', ...adviseNodeLogs(supervisor.folder)],
  );
}

/** Reports a supervisor's progress until it reaches a phase. */
export async function awaitStartup(
  supervisor: SupervisorClient,
  wanted: 'holding' | 'programs' | 'ready',
  { emit, signal }: Control,
  timeoutSeconds = DEFAULT_TIMEOUT_SECONDS,
): Promise<void> {
  const client = supervisor.until(signal);
  let title = '';
  let seen: Startup | null = null;
  const look = async (): Promise<Startup['phase'] | undefined> => {
    const startup = await client.startup(seen);
    if (startup.phase === 'stopping') throw notRunningError(supervisor.folder);
    if (startup.error) throw supervisor.received(startup.error);
    const now = TITLES[startup.phase] ?? title;
    if (now !== title) emit({ type: 'phase', title: (title = now) });
    if (startup.detail && startup.detail !== seen?.detail) emit({ type: 'detail', text: startup.detail });
    seen = startup;
    return [wanted, 'programs'].includes(startup.phase) ? startup.phase : undefined;
  };
  const reached = await poll(look, { intervalMs: 0, timeoutMs: timeoutSeconds * 1000, signal });
  if (!reached) throw await timeoutError(supervisor, title, timeoutSeconds);
  if (reached === wanted) return;
  // Deployments have time-outs of their own, and there may be any number of them.
  emit({ type: 'phase', title: "Waiting for the start's programs" });
  await poll(async () => (await look()) === wanted, { intervalMs: 0, signal });
}

function canServe(status: NetworkStatus, need: Need): boolean {
  if (need === 'reads') return status.nodes.some((node) => node.height !== null);
  return status.stake ? hasQuorum(status.stake) : status.stall === undefined;
}

/** The status, once it is usable. Nodes that are on their way back are waited for; any other stall is an error. */
export async function awaitUsable(
  supervisor: SupervisorClient,
  need: Need,
  assertSameChain: () => void,
): Promise<NetworkStatus> {
  const look = async (): Promise<NetworkStatus | false> => {
    const status = await supervisor.status();
    // A revert stops the validators, which must not be taken for a stall.
    assertSameChain();
    const recovering = status.nodes.some(
      (node) => node.state === 'restarting' || (node.state === 'running' && node.height === null),
    );
    return (canServe(status, need) || !recovering) && status;
  };
  const limits = { intervalMs: 200, timeoutMs: RECOVERY_TIMEOUT_MS, signal: supervisor.signal };
  const status = (await poll(look, limits)) ?? (await supervisor.status());
  if (canServe(status, need)) return status;
  const { message = 'No node answers', suggestions = ['see `aleo-devnet status`'] } = status.stall ?? {};
  throw new DevnetError('NETWORK_STALLED', message, suggestions);
}
