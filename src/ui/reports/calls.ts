import type { CallTrace, ExecuteReport, RecordInfo } from '../../index.js';
import { formatCredits } from '../../support/words.js';
import { done, failed, notice } from '../messages.js';
import { span, type Line } from '../text.js';

export function executionNote({ status, transactionId, fee, feeChange, forecast }: ExecuteReport): Line[] {
  const cost = `${formatCredits(fee)} credits`;
  if (status === 'pending') return notice(`Sent. For its outcome: aleo-devnet wait ${transactionId}`);
  if (!forecast) return done(`Accepted as ${transactionId}, for ${cost}${feeChange ? `\nChange: ${feeChange}` : ''}`);
  if (forecast.status === 'rejected')
    return failed(`Dry run: it would be rejected, and cost ${cost}: ${forecast.reason}. Nothing was sent.`);
  const doubt = forecast.reason ? `, but ${forecast.reason}` : '';
  return notice(`Dry run: it would cost ${cost}${doubt}. Nothing was sent.`);
}

export function traceLines(call: CallTrace, branch = '', stem = ''): Line[] {
  const rail = span(`${stem}${call.calls.length > 0 ? '│' : ' '} `, 'gray');
  const valueLines = (label: string, values: string[]): Line[] =>
    values.map((value) => [rail, span(`${label} `, 'gray'), span(value)]);
  return [
    [span(branch, 'gray'), span(`${call.program}/${call.function}`, 'bold')],
    ...valueLines('in ', call.inputs),
    ...valueLines('out', call.outputs),
    ...call.calls.flatMap((callee, index) =>
      index === call.calls.length - 1
        ? traceLines(callee, `${stem}└─ `, `${stem}   `)
        : traceLines(callee, `${stem}├─ `, `${stem}│  `),
    ),
  ];
}

export function recordLines(records: RecordInfo[]): Line[] {
  return records.flatMap(({ program, name, height, text }) => [
    [span(`${program}/${name}`, 'bold'), span(`, from block ${height}`, 'gray')],
    [span(`  ${text}`)],
  ]);
}
