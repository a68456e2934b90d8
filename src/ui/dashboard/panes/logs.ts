import type { LogLine } from '../../../index.js';
import { LEVEL_STYLES } from '../../event-lines.js';
import { span, type Line } from '../../text.js';
import { beside, panel, stack, type Pane, type Part } from '../layout.js';
import { selectedName, type Scene } from '../state.js';
import { clockTime } from './chain.js';

/** snarkOS starts each message with the module that logged it, which would fill half a line. */
const MODULE_PATH = /\bsnark(os|vm)[\w:]*: /;
const MIN_TILE = { width: 39, height: 4 };

/** The layout counts one column to a character, so pictures are dropped and wide characters replaced. */
function narrow(text: string): string {
  return text
    .normalize()
    .replace(/[\p{Extended_Pictographic}\p{M}\p{Cf}]/gu, '')
    .replace(
      /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{10000}-\u{10ffff}]/gu,
      '?',
    );
}

function lineOf({ time, level, text }: LogLine, skipped: number, width: number): Line {
  const message = span(narrow(text.replace(MODULE_PATH, '').slice(skipped, skipped + width)), ...LEVEL_STYLES[level]);
  const levelMark = level === 'info' ? '' : `${level.toUpperCase()} `;
  return [
    span(time === null ? ' '.repeat(9) : `${clockTime(time)} `, 'gray'),
    span(levelMark, ...LEVEL_STYLES[level]),
    message,
  ];
}

export function logPane(scene: Scene, node = selectedName(scene), highlighted = false): Pane {
  const { view, logs } = scene;
  const content = ({ width, height }: { width: number; height: number }): { lines: Line[]; note: Line } => {
    const lines = logs.last(node, height + view.linesBack, view).slice(0, height);
    const notes = [
      view.level === 'info' ? '' : `${view.level} and up`,
      view.filter && `/${view.filter}`,
      view.until === undefined ? '' : 'not following',
    ].filter(Boolean);
    return {
      lines:
        lines.length > 0
          ? lines.map((line) => lineOf(line, view.columnsRight, width))
          : [[span('No matching lines', 'gray')]],
      note: notes.length > 0 ? [span(notes.join(', '), 'yellow')] : [],
    };
  };
  return panel(`Log: ${node}`, content, highlighted);
}

/** As many logs as fit, on the page that holds the selected one. */
export function tiledLogsPane(scene: Scene): Pane {
  const { nodes } = scene.status;
  return (size) => {
    const most = {
      columns: Math.max(1, Math.floor(size.width / MIN_TILE.width)),
      rows: Math.max(1, Math.floor(size.height / MIN_TILE.height)),
    };
    // Log lines are long, so columns are added only when the screen is wide or the rows run out.
    const columns = Math.min(
      most.columns,
      nodes.length,
      Math.max(size.width >= 160 ? 2 : 1, Math.ceil(nodes.length / most.rows)),
    );
    const perPage = columns * most.rows;
    const first = scene.view.node - (scene.view.node % perPage);
    const tiles = nodes
      .slice(first, first + perPage)
      .map(({ name }): Part => [logPane(scene, name, name === selectedName(scene))]);
    const rows = Array.from({ length: Math.ceil(tiles.length / columns) }, (_, row): Part => [
      beside(...tiles.slice(row * columns, (row + 1) * columns)),
    ]);
    return stack(...rows)(size);
  };
}
