import type { TransactionSummary } from '../../../index.js';
import { stateSpan } from '../../messages.js';
import { table, type TableCell } from '../../table.js';
import { span, wrap, type Line } from '../../text.js';
import { panel, scrolled, windowOf, type Pane } from '../layout.js';
import type { FrameData } from '../state.js';

const FULL_ID_WIDTH = 130;

export function clockTime(milliseconds: number): string {
  const date = new Date(milliseconds);
  return [date.getHours(), date.getMinutes(), date.getSeconds()].map((part) => String(part).padStart(2, '0')).join(':');
}

/** Draws a list, and formats only the rows that are visible. */
function listPane<T>(
  title: string,
  data: FrameData,
  items: T[],
  emptyText: string,
  draw: (visible: T[], width: number) => Line[],
): Pane {
  return panel(title, ({ width, height }) => {
    if (items.length === 0) return { lines: [[span(emptyText, 'gray')]] };
    const { rows, note } = windowOf(items, height - 1, data.view.listOffset);
    return { lines: draw(rows, width), note: note ?? [span(items.length, 'gray')] };
  });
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
  return listPane('Transactions', data, data.model.transactions, 'No transactions yet', (transactions, width) => {
    const row = ({ height, status, kind, subject, id }: TransactionSummary): TableCell[] => [
      ...[height, stateSpan(status), kind === 'unknown' ? null : kind, subject || null],
      span(width >= FULL_ID_WIDTH ? id : `${id.slice(0, 12)}…`, 'gray'),
    ];
    const [heading = [], ...rows] = table(['>BLOCK', 'STATUS', 'KIND', 'PROGRAM', 'ID'], transactions.map(row), 1);
    const reasons = (index: number): Line[] =>
      wrap(transactions[index]?.reason ?? '', width - 8).map((part) => [span(`      ↳ ${part}`, 'red')]);
    return [heading, ...rows.flatMap((line, index) => [line, ...reasons(index)])];
  });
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
