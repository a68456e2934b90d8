import type { TransactionSummary } from '../../../index.js';
import { stateSpan } from '../../messages.js';
import { table, type TableCell } from '../../table.js';
import { span, wrap, type Line } from '../../text.js';
import { panel, scrolled, type Pane } from '../layout.js';
import type { Scene } from '../state.js';

const FULL_ID_WIDTH = 130;

export function clockTime(milliseconds: number): string {
  const date = new Date(milliseconds);
  return [date.getHours(), date.getMinutes(), date.getSeconds()].map((part) => String(part).padStart(2, '0')).join(':');
}

/** A list that formats only the rows in sight. */
function listPane<T>(
  title: string,
  scene: Scene,
  items: T[],
  emptyText: string,
  draw: (visible: T[], width: number) => Line[],
): Pane {
  return panel(title, ({ width, height }) => {
    if (items.length === 0) return { lines: [[span(emptyText, 'gray')]] };
    const first = Math.max(0, Math.min(scene.view.listOffset, items.length - height + 1));
    const visible = items.slice(first, first + height - 1);
    const position =
      visible.length < items.length ? `${first + 1}-${first + visible.length} of ${items.length}` : items.length;
    return { lines: draw(visible, width), note: [span(position, 'gray')] };
  });
}

export function blocksPane(scene: Scene): Pane {
  const withRounds = scene.status.stake !== undefined;
  return listPane('Blocks', scene, scene.model.blocks, 'No blocks yet', (blocks) =>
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

export function transactionsPane(scene: Scene): Pane {
  return listPane('Transactions', scene, scene.model.transactions, 'No transactions yet', (transactions, width) => {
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

export function programsPane(scene: Scene): Pane {
  const programs = Object.values(scene.model.programs).sort((one, other) => other.height - one.height);
  return listPane('Programs', scene, programs, 'None yet: aleo-devnet deploy', (visible) =>
    table(
      ['PROGRAM', '>EDITION', 'POLICY'],
      visible.map(({ id, edition, policy }) => [id, edition, policy]),
      1,
    ),
  );
}

export function memoryPoolPane({ model, status }: Scene): Pane {
  return panel('Memory pool', ({ height }) => {
    if (model.memoryPool.length === 0)
      return {
        lines: [
          [span(status.stake || status.blockTime || status.manualBlocks ? 'Empty' : 'The devnode has none', 'gray')],
        ],
      };
    return scrolled(
      table(
        [`${model.memoryPool.length} WAITING`],
        model.memoryPool.map((id) => [id]),
      ),
      height,
      0,
    );
  });
}
