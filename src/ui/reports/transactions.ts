import { developmentAccounts } from '../../config/accounts.js';
import type { BlockSummary, CallTrace, TransactionReport } from '../../index.js';
import { count, formatCredits } from '../../support/words.js';
import { notice, stateSpan } from '../messages.js';
import { table } from '../table.js';
import { span, type Line } from '../text.js';
import { stateLines, traceLines } from './calls.js';

const LABEL_WIDTH = 10;

/** Puts a label before the first of its rows, and gives nothing if there are none. */
function labelled(label: string, rows: (string | Line | false | null | undefined)[]): Line[] {
  return rows
    .flatMap((row) => (!row ? [] : typeof row === 'string' ? row.split('\n').map((text) => [span(text)]) : [row]))
    .map((row, index) => [span((index === 0 ? label : '').padEnd(LABEL_WIDTH), 'gray'), ...row]);
}

function accountLine(address: string): Line {
  const account = developmentAccounts().find((each) => each.address === address);
  return account ? [span(`account ${account.index}`), span(` ${address}`, 'gray')] : [span(address)];
}

function outcomeLine({ status, height }: TransactionReport): Line {
  const place = height !== null ? ` in block ${height}` : status === 'pending' ? ': it waits for a block' : '';
  return [stateSpan(status), span(place)];
}

function feeText({ fee, priorityFee, feeChange }: TransactionReport): string | undefined {
  if (!fee) return fee === 0 ? 'none' : undefined;
  const priority = priorityFee ? `, with a priority fee of ${formatCredits(priorityFee)}` : '';
  return `${formatCredits(fee)} credits${feeChange ? ' from a record' : ''}${priority}`;
}

function hasCiphertext({ inputs, outputs, calls }: CallTrace): boolean {
  return [...inputs, ...outputs].some((value) => /^(ciphertext|record)1/.test(value)) || calls.some(hasCiphertext);
}

export function transactionLines(report: TransactionReport): Line[] {
  const { kind, subject, deployment, explanation, signer, feePayer, trace } = report;
  const title = { execute: 'Call', deploy: 'Deploys', upgrade: 'Upgrades', unknown: '' }[kind];
  const mark = report.impersonated ? [span(' (impersonated)', 'yellow')] : [];
  const hidden = 'No known key decrypts the ciphertexts. To add one: aleo-devnet tx ID --as env:VARIABLE';
  return [
    ...labelled('Id', [report.transactionId]),
    ...labelled(title, [subject && [span(subject, 'bold')]]),
    ...labelled('Edition', [deployment && `${deployment.edition}, with the policy ${deployment.policy}`]),
    ...labelled('Checksum', [deployment?.checksum]),
    ...labelled('Outcome', [outcomeLine(report)]),
    ...labelled('Reason', [report.reason, ...(explanation?.facts ?? [])]),
    ...labelled('Try', explanation?.suggestions ?? []),
    ...labelled('Listed as', [report.confirmedId]),
    ...labelled('Signer', [signer ? [...accountLine(signer), ...mark] : trace && 'not known']),
    ...labelled('Fee', [feeText(report)]),
    ...labelled('Paid by', [feePayer !== null && feePayer !== signer && accountLine(feePayer)]),
    ...labelled('Change', [report.feeChange]),
    ...labelled('Spent', report.spent),
    ...labelled('Made', report.records),
    ...(trace ? [[], ...traceLines(trace)] : []),
    ...(report.changes || report.unknownState ? [[], ...stateLines(report)] : []),
    ...(trace && hasCiphertext(trace) ? [[], ...notice(hidden)] : []),
  ];
}

export function blockLines({ height, hash, timestamp, transactions }: BlockSummary): Line[] {
  const time = new Date(timestamp * 1000).toISOString().replace('.000', '');
  const title = [
    span(`Block ${height}`, 'bold'),
    span(` at ${time}, with ${count(transactions.length, 'transaction')}`),
  ];
  const [heading = [], ...rows] = table(
    ['STATUS', 'KIND', 'PROGRAM', 'ID'],
    transactions.map(({ id, status, kind, subject }) => [
      stateSpan(status),
      kind === 'unknown' ? null : kind,
      subject || null,
      id,
    ]),
  );
  const withReason = (row: Line, index: number): Line[] => {
    const reason = transactions[index]?.reason;
    return reason ? [row, [span(`  ↳ ${reason}`, 'red')]] : [row];
  };
  return [title, [span(hash, 'gray')], ...(rows.length > 0 ? [[], heading, ...rows.flatMap(withReason)] : [])];
}
