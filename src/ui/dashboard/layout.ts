import { fit, span, widthOf, type Line } from '../text.js';

export interface Size {
  width: number;
  height: number;
}

/** Draws something into exactly the size that it is given. */
export type Pane = (size: Size) => Line[];

/** A part takes `extent` rows or columns or, without one, an equal share of what is left. */
export type Part = [pane: Pane, extent?: number];

/** A panel shows `note` beside its title. */
export interface Content {
  lines: Line[];
  note?: Line;
}

/** A panel's border and padding take this much room. */
export const FRAME = { width: 4, height: 2 };

/** The layout counts one column to a character, so pictures are dropped and wide characters replaced. */
export function narrow(text: string): string {
  return text
    .normalize()
    .replace(/[\p{Extended_Pictographic}\p{M}\p{Cf}]/gu, '')
    .replace(
      /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{10000}-\u{10ffff}]/gu,
      '?',
    );
}

export function filled(lines: Line[], { width, height }: Size): Line[] {
  return Array.from({ length: Math.max(0, height) }, (_, row) => fit(lines[row] ?? [], width));
}

/** Draws a box with a title. `content` is given the size of the inside. */
export function panel(title: string, content: (inner: Size) => Content, highlighted = false): Pane {
  return (size) => {
    const inner = { width: size.width - FRAME.width, height: size.height - FRAME.height };
    if (inner.width < 2 || inner.height < 1) return filled([], size);
    const { lines, note = [] } = content(inner);
    const edge = (text: string): Line[number] => span(text, highlighted ? 'cyan' : 'gray');
    const label = [
      span(` ${title} `, 'bold', ...(highlighted ? (['inverse'] as const) : [])),
      ...note,
      span(note.length > 0 ? ' ' : ''),
    ];
    const shown = widthOf(label) > inner.width ? fit(label, inner.width) : label;
    return [
      [edge('┌─'), ...shown, edge(`${'─'.repeat(inner.width - widthOf(shown) + 1)}┐`)],
      ...filled(lines, inner).map((line) => [edge('│ '), ...line, edge(' │')]),
      [edge(`└${'─'.repeat(size.width - 2)}┘`)],
    ];
  };
}

function divide(parts: Part[], total: number): number[] {
  let free = total;
  const fixed = parts.map(([, extent]) => {
    const given = extent === undefined ? undefined : Math.max(0, Math.min(extent, free));
    free -= given ?? 0;
    return given;
  });
  let flexible = fixed.filter((extent) => extent === undefined).length;
  return fixed.map((extent) => {
    if (extent !== undefined) return extent;
    const share = Math.ceil(free / flexible--);
    free -= share;
    return share;
  });
}

export function stack(...parts: Part[]): Pane {
  return (size) => {
    const heights = divide(parts, size.height);
    const lines = parts.flatMap(([pane], index) => pane({ width: size.width, height: heights[index] ?? 0 }));
    return filled(lines, size);
  };
}

export function beside(...parts: Part[]): Pane {
  return (size) => {
    const widths = divide(parts, size.width);
    const columns = parts.map(([pane], index) => pane({ width: widths[index] ?? 0, height: size.height }));
    return Array.from({ length: size.height }, (_, row) => columns.flatMap((column) => column[row] ?? []));
  };
}

/** Gives as many rows as fit, from `first` on, and a note of their position if some are left out. */
export function windowOf<T>(rows: T[], room: number, first: number): { rows: T[]; note?: Line } {
  if (rows.length <= room) return { rows };
  const start = Math.max(0, Math.min(first, rows.length - room));
  return {
    rows: rows.slice(start, start + room),
    note: [span(`${start + 1}-${start + room} of ${rows.length}`, 'gray')],
  };
}

/** Scrolls a table's rows, and keeps its heading in place. */
export function scrolled([heading = [], ...body]: Line[], height: number, first: number): Content {
  const { rows, note } = windowOf(body, height - 1, first);
  return { lines: [heading, ...rows], note };
}

/** Puts one text at each end of a line. The right one is dropped if both do not fit. */
export function justify(left: Line, right: Line, width: number): Line {
  return widthOf(left) + widthOf(right) < width ? [...left, ...fit(right, width - widthOf(left), 'right')] : left;
}
