import type { LogLine } from '../../../index.js';
import { LEVEL_STYLES } from '../../event-lines.js';
import { span, type Line } from '../../text.js';
import { beside, narrow, panel, stack, type Content, type Pane, type Part, type Size } from '../layout.js';
import { selectedName, type FrameData } from '../state.js';
import { clockTime } from './chain.js';

/** snarkOS starts each message with the module that logged it, which would fill half a line. */
const MODULE_PATH = /\bsnark(os|vm)[\w:]*: /;
const MIN_TILE = { width: 39, height: 4 };

function lineOf({ time, level, text }: LogLine, skipped: number, width: number): Line {
  const message = span(narrow(text.replace(MODULE_PATH, '').slice(skipped, skipped + width)), ...LEVEL_STYLES[level]);
  const levelMark = level === 'info' ? '' : `${level.toUpperCase()} `;
  return [
    span(time === null ? ' '.repeat(9) : `${clockTime(time)} `, 'gray'),
    span(levelMark, ...LEVEL_STYLES[level]),
    message,
  ];
}

export function logPane(data: FrameData, node = selectedName(data), highlighted = false): Pane {
  const { view, logs } = data;
  const content = ({ width, height }: Size): Content => {
    const lines = logs.last(node, height + view.linesBack, view).slice(0, height);
    const notes = [
      view.level === 'info' ? '' : `${view.level} and up`,
      view.filter && `/${view.filter}`,
      view.until === undefined ? '' : 'not following',
    ].filter(Boolean);
    const note = notes.length > 0 ? [span(notes.join(', '), 'yellow')] : [];
    if (lines.length === 0) return { lines: [[span('No matching lines', 'gray')]], note };
    return { lines: lines.map((line) => lineOf(line, view.columnsRight, width)), note };
  };
  return panel(`Log: ${node}`, content, highlighted);
}

/** Tiles as many logs as fit, and shows the page that holds the selected node. */
export function tiledLogsPane(data: FrameData): Pane {
  const { nodes } = data.status;
  return (size) => {
    const mostColumns = Math.max(1, Math.floor(size.width / MIN_TILE.width));
    const mostRows = Math.max(1, Math.floor(size.height / MIN_TILE.height));
    // Log lines are long, so columns are added only when the screen is wide or the rows run out.
    const wanted = Math.max(size.width >= 160 ? 2 : 1, Math.ceil(nodes.length / mostRows));
    const columns = Math.min(mostColumns, nodes.length, wanted);
    const perPage = columns * mostRows;
    const first = data.view.node - (data.view.node % perPage);
    const tiles = nodes
      .slice(first, first + perPage)
      .map(({ name }): Part => [logPane(data, name, name === selectedName(data))]);
    const rows = Array.from({ length: Math.ceil(tiles.length / columns) }, (_, row): Part => [
      beside(...tiles.slice(row * columns, (row + 1) * columns)),
    ]);
    return stack(...rows)(size);
  };
}
