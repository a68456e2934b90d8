import {
  formatLogLine,
  type LogLine,
  type MonitorEvent,
  type NetworkStatus,
  type TransactionSummary,
} from '../index.js';
import { count } from '../support/words.js';
import { advice, failed, stateSpan, warning } from './messages.js';
import { span, type Line, type Style } from './text.js';

export const LEVEL_STYLES: Record<LogLine['level'], Style[]> = {
  trace: ['gray'],
  debug: ['gray'],
  info: [],
  warn: ['yellow'],
  error: ['red'],
};

export function logLine(line: LogLine, withNode: boolean): Line {
  return [
    span(withNode ? `${line.node.padEnd(11)} ` : '', 'cyan'),
    span(formatLogLine(line), ...LEVEL_STYLES[line.level]),
  ];
}

function transactionLine({ status, kind, subject, id, reason }: TransactionSummary): Line {
  return [
    span('  '),
    stateSpan(status),
    span(` ${[kind === 'unknown' ? '' : kind, subject, id].filter(Boolean).join(' ')}${reason ? `: ${reason}` : ''}`),
  ];
}

/** Turns events into plain lines, for a pipe or a CI log. A status gives lines only for what has changed. */
export class EventLines {
  private last?: NetworkStatus;

  constructor(private readonly show: { rounds: boolean; logs: boolean; afterHeight: number }) {}

  of(event: MonitorEvent): Line[] {
    switch (event.type) {
      case 'status':
        return this.changesIn(event.status);
      case 'block': {
        const { height, round, certificates, transactions } = event.block;
        if (height <= this.show.afterHeight) return [];
        const consensus =
          certificates.length > 0 ? ` at round ${round}, ${count(certificates.length, 'certificate')}` : '';
        return [
          [span(`block ${height}${consensus}, ${count(transactions.length, 'transaction')}`)],
          ...transactions.map(transactionLine),
        ];
      }
      case 'consensus': {
        if (!this.show.rounds || (event.kind !== 'proposed' && event.kind !== 'certified')) return [];
        const { round, node, kind, transmissions } = event;
        return [[span(`round ${round}: ${node} ${kind} ${count(transmissions, 'transmission')}`, 'gray')]];
      }
      case 'log':
        return this.show.logs ? [logLine(event.line, true)] : [];
      case 'reset':
        this.show.afterHeight = 0;
        return [[span('the chain was replaced')]];
      default:
        return [];
    }
  }

  private changesIn(status: NetworkStatus): Line[] {
    const { last } = this;
    this.last = status;
    const nodes = status.nodes
      .filter(
        (node, index) =>
          node.state !== (last?.nodes[index]?.state ?? 'running') ||
          node.restarts !== (last?.nodes[index]?.restarts ?? node.restarts),
      )
      .flatMap(({ name, state, lastFailure }) => {
        if (state === 'failed') return failed(lastFailure ?? name);
        return [[span(`${name} is `), stateSpan(state), span(state === 'restarting' ? ` after ${lastFailure}` : '')]];
      });
    if (status.state === last?.state) return nodes;
    const stall = status.stall ? [...warning(status.stall.message), ...advice(status.stall.suggestions)] : [];
    return [...nodes, [span(`${status.name} is `), stateSpan(status.state)], ...stall];
  }
}
