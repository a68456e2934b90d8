import { fit, span, widthOf, type Line, type Span } from './text.js';

export type TableCell = string | number | null | undefined | Span;

/** Aligns rows in columns under their headings. A heading that starts with `>` is aligned to the right. */
export function table(headings: string[], rows: TableCell[][], gap = 2): Line[] {
  const toLine = (cell: TableCell): Line => [
    cell === null || cell === undefined ? span('-', 'gray') : typeof cell === 'object' ? cell : span(cell),
  ];
  const cells = [
    headings.map((heading) => [span(heading.replace('>', ''), 'gray')]),
    ...rows.map((row) => row.map(toLine)),
  ];
  const widths = headings.map((_, column) => Math.max(...cells.map((row) => widthOf(row[column] ?? []))));
  return cells.map((row) =>
    row.flatMap((cell, column) => {
      const toRight = headings[column]?.startsWith('>');
      const isLast = column === headings.length - 1;
      const padded = isLast && !toRight ? cell : fit(cell, widths[column] ?? 0, toRight ? 'right' : 'left');
      return isLast ? padded : [...padded, span(' '.repeat(gap))];
    }),
  );
}
