import type { Latency, LoadFigures, LoadProgress } from '../../index.js';
import { count } from '../../support/words.js';
import { warning } from '../messages.js';
import { span, type Line, type Span } from '../text.js';

const FAILURES = ['rejected', 'aborted', 'refused', 'lost'] as const;

function timeText(milliseconds: number): string {
  return milliseconds < 1000 ? `${milliseconds} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
}

export function latencyText(latency: Latency | null): string {
  if (!latency) return '-';
  return (['p50', 'p95', 'p99'] as const).map((name) => `${name} ${timeText(latency[name])}`).join(', ');
}

export function countsText({ sent, total, accepted, failed }: LoadProgress): string {
  return `${sent} of ${total} sent, ${accepted} accepted${failed > 0 ? `, ${failed} failed` : ''}`;
}

export function progressText(load: LoadProgress): string {
  return `${countsText(load)}${load.latency ? `, p95 ${timeText(load.latency.p95)}` : ''}`;
}

export function loadLines(report: LoadFigures): Line[] {
  const { rate, blocks, sender, pending } = report;
  const row = (label: string, ...rest: Span[]): Line => [span(label.padEnd(10), 'gray'), ...rest];
  const failures = FAILURES.flatMap((outcome) => [
    span(', '),
    span(`${report[outcome]} ${outcome}`, report[outcome] > 0 ? 'red' : 'gray'),
  ]);
  return [
    row('Sent', span(`${report.sent} × ${report.call}`)),
    row(
      'Outcomes',
      span(`${report.accepted} accepted`, 'green'),
      ...failures,
      span(pending > 0 ? `, ${pending} pending` : ''),
    ),
    row('Rate', span(`${rate.reached} a second reached`, 'bold'), span(`, ${rate.offered} offered`)),
    row('Latency', span(latencyText(report.latency))),
    row('Blocks', span(`${blocks.count}, with ${count(blocks.mean, 'transaction')} each and ${blocks.max} at most`)),
    row('Sender', span(`${Math.round(sender.cpuPercent)}% of a core`)),
    ...report.warnings.flatMap(warning),
  ];
}
