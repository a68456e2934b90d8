import { DEFAULT_RUNTIME } from '../../config/options.js';
import type { AccountInfo, NetworkStatus, NodeStatus, SnapshotInfo } from '../../index.js';
import { shownPath } from '../../support/files.js';
import { capitalize, count, formatDuration, formatCredits } from '../../support/words.js';
import { advice, done, failed, notice, stateSpan, warning } from '../messages.js';
import { table, type TableCell } from '../table.js';
import { span, type Line } from '../text.js';

const ACCOUNTS_SHOWN = 10;

export function describeNodes({ engine, nodes }: Pick<NetworkStatus, 'engine' | 'nodes'>): string {
  if (!nodes.some((node) => node.role === 'validator')) return engine;
  const clients = nodes.filter((node) => node.role === 'client').length;
  return [count(nodes.length - clients, 'validator'), ...(clients > 0 ? [count(clients, 'client')] : [])].join(', ');
}

function lostHostLines(host?: string): Line[] {
  return [...warning(`${host} is down`), ...advice([`bring ${host} back; its nodes then start again and catch up`])];
}

/** The columns for groups, delays and hosts appear only when a node has one. */
function nodeTable(nodes: NodeStatus[]): Line[] {
  const id = nodes.some((node) => node.containerId) ? 'CONTAINER' : '>PID';
  const columns: Record<string, (node: NodeStatus) => TableCell> = {
    NODE: (node) => node.name,
    STATE: (node) => stateSpan(node.state),
    '>HEIGHT': (node) => node.height,
    '>RESTARTS': (node) => node.restarts,
    [id]: (node) => node.pid ?? node.containerId?.slice(0, 12),
    ...(nodes.some((node) => node.group !== undefined) && { '>GROUP': (node) => node.group }),
    ...(nodes.some((node) => node.delay) && { '>DELAY': (node) => node.delay && `${node.delay} ms` }),
    ...(nodes.some((node) => node.host) && { HOST: (node) => node.host }),
    ENDPOINT: (node) => node.endpoint,
  };
  const rows = nodes.map((node) => Object.values(columns).map((cellOf) => cellOf(node)));
  return table(Object.keys(columns), rows);
}

function forkLines({ fork }: NetworkStatus): Line[] {
  if (!fork) return [];
  const sources = [fork.origin, fork.file && shownPath(fork.file)].filter(Boolean).join(', kept in ');
  return [[span(`Fork of: ${sources} (${count(Object.keys(fork.programs).length, 'program')})`)]];
}

export function statusLines(status: NetworkStatus): Line[] {
  const { name, state, network, runtime, height, consensusVersion, endpoint, stall, nodes } = status;
  const pending = status.pendingTransactions;
  const place = height === null ? '' : ` at block ${height} (V${consensusVersion})`;
  const where = runtime === DEFAULT_RUNTIME ? '' : `, in ${capitalize(runtime)}`;
  const headline = [
    span(name, 'bold'),
    span(' is '),
    stateSpan(state),
    span(`${place}: ${describeNodes(status)}, ${network}${where}`),
  ];
  if (state === 'stopped')
    return [headline, ...advice([`start it with \`aleo-devnet start${name === 'default' ? '' : ` --name ${name}`}\``])];

  const lostHosts = new Set(nodes.filter((node) => node.hostDown).map((node) => node.host));
  return [
    headline,
    [span('Endpoint: '), span(endpoint, 'cyan')],
    ...(status.clockOffset ? [[span(`Clock: ${formatDuration(status.clockOffset)} ahead`)]] : []),
    ...forkLines(status),
    ...(pending ? [[span(`Waiting for a block: ${count(pending, 'transaction')}`)]] : []),
    [],
    ...nodeTable(nodes),
    ...nodes.flatMap((node) => (node.state === 'failed' ? failed(node.lastFailure ?? node.name) : [])),
    ...(stall ? [...warning(stall.message), ...advice(stall.suggestions)] : [...lostHosts].flatMap(lostHostLines)),
  ];
}

export function listLines(networks: NetworkStatus[]): Line[] {
  if (networks.length === 0)
    return [...notice('There are no networks here'), ...advice(['start one with `aleo-devnet start`'])];
  const rows = networks.map((each) => [
    each.name,
    stateSpan(each.state),
    describeNodes(each),
    each.network,
    each.height,
    each.state === 'stopped' ? null : each.endpoint,
  ]);
  return table(['NAME', 'STATE', 'NODES', 'NETWORK', '>HEIGHT', 'ENDPOINT'], rows);
}

export function cleanLines(name: string, removed: boolean): Line[] {
  return removed ? done(`Removed ${name}`) : notice(`There is no network "${name}" to remove`);
}

export function accountLines(accounts: AccountInfo[], all: boolean): Line[] {
  const shown = accounts.filter((account) => all || account.index < ACCOUNTS_SHOWN || account.names.length > 0);
  const lines = shown.flatMap(({ index, names, address, privateKey, balance }) => [
    [span([`Account ${index}`, ...names].join(', '), 'bold'), span(`  ${formatCredits(balance)} credits`)],
    [span(`  ${address}`)],
    [span(`  ${privateKey}`, 'gray')],
  ]);
  const more = shown.length < accounts.length ? notice(`--all shows ${accounts.length - shown.length} more`) : [];
  return [...lines, ...more, ...warning('These keys are public. Never use them on a real network.')];
}

export function snapshotLines(snapshots: SnapshotInfo[]): Line[] {
  if (snapshots.length === 0)
    return [...notice('There are no snapshots here'), ...advice(['save one with `aleo-devnet snapshot save NAME`'])];
  const rows = snapshots.map(({ name, engine, validators, network, height, bytes, createdAt }) => [
    ...[name, validators === 0 ? engine : count(validators, 'validator'), network, height],
    ...[`${Math.ceil(bytes / 1000)} kB`, `${createdAt.slice(0, 16).replace('T', ' ')} UTC`],
  ]);
  return table(['NAME', 'NODES', 'NETWORK', '>HEIGHT', '>SIZE', 'SAVED'], rows);
}
