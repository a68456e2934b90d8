import { DevnetError } from '../../../index.js';
import { errorLines } from '../../messages.js';
import { transactionLines } from '../../reports/transactions.js';
import { paint, span, type Line } from '../../text.js';
import { narrow, panel, windowOf, type Content, type Pane, type Size } from '../layout.js';
import type { FrameData } from '../state.js';

/** The rails of the tree of calls, or a label, and the spaces before a value. */
const MARGIN = /^(?:[│ ]*(?:in |out|get|set) |[A-Z][a-z ]{8} (?=\S)|[│ ]*)/;

function sliceOf(line: Line, start: number, end: number): Line {
  let at = 0;
  return line.map(({ text, styles }) => {
    const part = text.slice(Math.max(0, start - at), Math.max(0, end - at));
    at += text.length;
    return { text: part, styles };
  });
}

/** Breaks a line at spaces where it can. Its later rows begin under its value. */
function wrapped(line: Line, width: number): Line[] {
  const text = paint(line, 'plain');
  const margin = (MARGIN.exec(text)?.[0] ?? '').slice(0, width / 2).replace(/[^│]/g, ' ');
  const rows: Line[] = [];
  for (let start = 0; start < text.length || rows.length === 0;) {
    const indent = rows.length === 0 ? '' : margin;
    const limit = start + width - indent.length;
    const space = limit < text.length ? text.lastIndexOf(' ', limit) : -1;
    const breaksAtSpace = space > Math.max(start, margin.length);
    rows.push([span(indent, 'gray'), ...sliceOf(line, start, breaksAtSpace ? space : limit)]);
    start = breaksAtSpace ? space + 1 : limit;
  }
  return rows;
}

export function openedLines({ opened, view }: FrameData, width: number): Line[] {
  const lines = !opened
    ? [[span(`Reading ${view.opened?.id}…`, 'gray')]]
    : opened instanceof DevnetError
      ? errorLines(opened)
      : transactionLines(opened);
  return lines.flatMap((line) =>
    wrapped(
      line.map(({ text, styles }) => ({ text: narrow(text).replaceAll('\n', ' '), styles })),
      Math.max(1, width),
    ),
  );
}

export function openedPane(data: FrameData): Pane {
  const content = ({ width, height }: Size): Content => {
    const { rows, note } = windowOf(openedLines(data, width), height, data.view.opened?.offset ?? 0);
    return { lines: rows, note };
  };
  return panel('Transaction', content, true);
}
