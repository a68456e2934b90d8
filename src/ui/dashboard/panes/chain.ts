import type { TransactionSummary } from '../../../index.js';
import { stateSpan } from '../../messages.js';
import { table, type TableCell } from '../../table.js';
import { fit, restyled, span, wrap, type Line } from '../../text.js';
import { narrow, panel, scrolled, windowOf, type Content, type Pane, type Size } from '../layout.js';
import { selectedTransaction, type FrameData, type View } from '../state.js';

const FULL_ID_WIDTH = 130;

export function clockTime(milliseconds: number): string {
  const date = new Date(milliseconds);
  return [date.getHours(), date.getMinutes(), date.getSeconds()].map((part) => String(part).padStart(2, '0')).join(':');
}

function hasArrows({ view }: FrameData, list: View['list']): boolean {
  return view.tab === 'Chain' && view.list === list;
}

/** Draws a list, and formats only the rows that are visible. */
function listPane<T>(
  title: View['list'],
  data: FrameData,
  items: T[],
  emptyText: string,
  draw: (visible: T[]) => Line[],
): Pane {
  const isActive = hasArrows(data, title);
  const content = ({ height }: Size): Content => {
    if (items.length === 0) return { lines: [[span(emptyText, 'gray')]] };
    const { rows, note } = windowOf(items, height - 1, isActive ? data.view.listOffset : 0);
    return { lines: draw(rows), note: note ?? [span(items.length, 'gray')] };
  };
  return panel(title, content, isActive);
}

export function blocksPane(data: FrameData): Pane {
  const withRounds = data.status.stake !== undefined;
  return listPane('Blocks', data, data.model.blocks, 'No blocks yet', (blocks) =>
    table(
      ['>HEIGHT', 'TIME', ...(withRounds ? ['>ROUND', '>CERTS'] : []), '>TXS'],
      blocks.map(({ height, timestamp, round, certificates, transactions }) => [
        ...[height, clockTime(timestamp * 1000), ...(withRounds ? [round, certificates.length] : [])],
        transactions.length > 0 ? span(transactions.length, 'bold') : span(0, 'gray'),
      ]),
      1,
    ),
  );
}

export function transactionsPane(data: FrameData): Pane {
  const { transactions } = data.model;
  const isActive = hasArrows(data, 'Transactions');
  const selected = isActive ? selectedTransaction(data) : 0;
  const content = ({ width, height }: Size): Content => {
    if (transactions.length === 0) return { lines: [[span('No transactions yet', 'gray')]] };
    const reasons = (index: number): Line[] =>
      wrap(narrow(transactions[index]?.reason ?? ''), width - 8).map((part) => [span(`      ↳ ${part}`, 'red')]);
    // The list begins as early as still shows the selected row with its reason.
    let first = selected;
    for (let free = height - 2 - reasons(first).length; first > 0; first--)
      if ((free -= 1 + reasons(first - 1).length) < 0) break;

    const row = ({ height: block, status, kind, subject, id }: TransactionSummary): TableCell[] => [
      ...[block, stateSpan(status), kind === 'unknown' ? null : kind, subject || null],
      span(width >= FULL_ID_WIDTH ? id : `${id.slice(0, 12)}…`, 'gray'),
    ];
    const visible = transactions.slice(first, first + height - 1);
    const [heading = [], ...rows] = table(['>BLOCK', 'STATUS', 'KIND', 'PROGRAM', 'ID'], visible.map(row), 1);
    const lines = rows.flatMap((line, index) => [
      isActive && first + index === selected ? restyled(fit(line, width), 'inverse') : line,
      ...reasons(first + index),
    ]);
    const note = isActive ? `${selected + 1} of ${transactions.length}` : transactions.length;
    return { lines: [heading, ...lines], note: [span(note, 'gray')] };
  };
  return panel('Transactions', content, isActive);
}

export function programsPane(data: FrameData): Pane {
  const programs = Object.values(data.model.programs).sort((one, other) => other.height - one.height);
  return listPane('Programs', data, programs, 'None yet: aleo-devnet deploy', (visible) => {
    const rows = visible.map(({ id, edition, policy }) => [id, edition, policy]);
    return table(['PROGRAM', '>EDITION', 'POLICY'], rows, 1);
  });
}

export function memoryPoolPane({ model, status }: FrameData): Pane {
  const hasPool = status.stake || status.blockTime || status.manualBlocks;
  return panel('Memory pool', ({ height }) => {
    const rows = model.memoryPool.map((id) => [id]);
    if (rows.length === 0) return { lines: [[span(hasPool ? 'Empty' : 'The devnode has none', 'gray')]] };
    return scrolled(table([`${rows.length} WAITING`], rows), height, 0);
  });
}
