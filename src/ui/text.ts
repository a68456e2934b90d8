const SGR = {
  bold: 1,
  underline: 4,
  inverse: 7,
  red: 31,
  green: 32,
  yellow: 33,
  blue: 34,
  magenta: 35,
  cyan: 36,
  gray: 90,
};

export type Style = keyof typeof SGR;

export interface Span {
  text: string;
  styles: Style[];
}

/** Text and style stay apart until the last moment, so nothing in a text can ever act as a style. */
export type Line = Span[];

/** Makes control characters visible. */
export function printable(text: string): string {
  if (!/\p{Cc}/u.test(text)) return text;
  return text
    .replaceAll('\t', '  ')
    .replace(/[^\P{Cc}\n]/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function span(text: string | number, ...styles: Style[]): Span {
  return { text: printable(String(text)), styles };
}

export function widthOf(line: Line): number {
  return line.reduce((sum, { text }) => sum + text.length, 0);
}

/** Pads a line, or cuts it with an ellipsis, to exactly `width` columns. */
export function fit(line: Line, width: number, align: 'left' | 'right' = 'left'): Line {
  const spare = width - widthOf(line);
  if (spare === 0) return line;
  if (spare > 0) return align === 'left' ? [...line, span(' '.repeat(spare))] : [span(' '.repeat(spare)), ...line];
  let room = Math.max(0, width - 1);
  const kept = line.map(({ text, styles }) => {
    const part = text.slice(0, room);
    room -= part.length;
    return { text: part, styles };
  });
  return width > 0 ? [...kept, span('…', 'gray')] : [];
}

export function restyled(line: Line, ...styles: Style[]): Line {
  return line.map(({ text }) => ({ text, styles }));
}

export function wantsColor(stream: { isTTY?: boolean }): boolean {
  return stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
}

/** `attributes` keeps bold and inverse, which NO_COLOR allows. */
type Mode = 'color' | 'attributes' | 'plain';

export function escapeCodeOf(styles: Style[], mode: Mode): string {
  const codes =
    mode === 'plain' ? [] : styles.map((style) => SGR[style]).filter((code) => mode === 'color' || code < SGR.red);
  return codes.length > 0 ? `\x1b[${codes.join(';')}m` : '';
}

export function paint(line: Line, mode: Mode): string {
  const painted = line.map(({ text, styles }) => {
    const code = text && escapeCodeOf(styles, mode);
    return code ? `${code}${text}\x1b[0m` : text;
  });
  return painted.join('');
}

export function print(stream: NodeJS.WriteStream, lines: Line[]): void {
  const mode = wantsColor(stream) ? 'color' : 'plain';
  if (lines.length > 0) stream.write(lines.map((line) => `${paint(line, mode).trimEnd()}\n`).join(''));
}

export function wrap(text: string, width: number): string[] {
  const row = new RegExp(String.raw`\S.{0,${Math.max(0, width - 1)}}(?=\s|$)|\S{1,${Math.max(1, width)}}`, 'g');
  return text.match(row) ?? [];
}
