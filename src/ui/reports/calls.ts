import { describeEntry } from '../../aleo/storage-variables.js';
import type { CallTrace, ExecuteReport, RecordInfo } from '../../index.js';
import { formatCredits } from '../../support/words.js';
import { done, failed, notice, warning } from '../messages.js';
import { span, type Line, type Span } from '../text.js';

type Entry = Pick<NonNullable<CallTrace['state']>[number], 'program' | 'mapping' | 'key'>;

const entryOf = ({ program, mapping, key = '?' }: Entry): string => `${program}/${describeEntry({ mapping, key })}`;

function valueSpan(value: string | null | undefined): Span {
  return typeof value === 'string' ? span(value) : span(value === null ? 'nothing' : 'not known', 'gray');
}

/** Shows what a call changed, or why that is not known. */
export function stateLines({ changes, unknownState }: Pick<ExecuteReport, 'changes' | 'unknownState'>): Line[] {
  return [
    ...(changes ?? []).map((change) => [
      span(`${entryOf(change)}: `, 'bold'),
      ...[valueSpan(change.before), span(' → ', 'gray'), valueSpan(change.after)],
    ]),
    ...(changes?.length === 0 ? notice('No mapping changes') : []),
    ...(unknownState ? warning(`Not all of its state can be shown: ${unknownState}`) : []),
  ];
}

function outcomeNote(
  { status, transactionId, fee, publicFee, feeChange, forecast }: ExecuteReport,
  withTrace: boolean,
): Line[] {
  const elsewhere = publicFee === fee ? '' : ` (${formatCredits(publicFee)} on a public network)`;
  const cost = `${formatCredits(fee)} credits${elsewhere}`;
  if (status === 'pending' && withTrace)
    return notice(`Sent. For its outcome, reads and writes: aleo-devnet wait ${transactionId} --trace`);
  if (status === 'pending') return notice(`Sent. For its outcome: aleo-devnet wait ${transactionId}`);
  if (!forecast) return done(`Accepted as ${transactionId}, for ${cost}${feeChange ? `\nChange: ${feeChange}` : ''}`);
  // The later lines of a reason give the values that lead to a rejection.
  const [reason, ...facts] = forecast.reason?.split('\n  ') ?? [];
  if (forecast.status === 'rejected')
    return failed(
      [`Dry run: it would be rejected, and cost ${cost}: ${reason}. Nothing was sent.`, ...facts].join('\n'),
    );
  return notice(`Dry run: it would cost ${cost}${reason ? `, but ${reason}` : ''}. Nothing was sent.`);
}

export function executionNote(report: ExecuteReport, withTrace = false): Line[] {
  return [
    ...(withTrace ? traceLines(report.trace) : []),
    ...stateLines(report),
    ...(report.impersonated ? notice(`Impersonated ${report.impersonated}`) : []),
    ...outcomeNote(report, withTrace),
  ];
}

export function traceLines(call: CallTrace, branch = '', stem = ''): Line[] {
  const rail = span(`${stem}${call.calls.length > 0 ? '│' : ' '} `, 'gray');
  const valueLines = (label: string, values: string[]): Line[] =>
    values.map((value) => [rail, span(`${label} `, 'gray'), span(value)]);
  return [
    [span(branch, 'gray'), span(`${call.program}/${call.function}`, 'bold')],
    ...valueLines('in ', call.inputs),
    ...valueLines('out', call.outputs),
    ...(call.state ?? []).map((access) => [
      rail,
      span(access.kind === 'read' ? 'get ' : 'set ', 'gray'),
      span(`${entryOf(access).replace(`${call.program}/`, '')} = `),
      valueSpan(access.value),
    ]),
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
