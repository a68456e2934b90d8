import { createRequire } from 'node:module';
import blessed from 'blessed';
import { escapeCodeOf, wantsColor, type Line, type Style } from '../text.js';
import type { Size } from './layout.js';

const NAMED_KEYS = ['up', 'down', 'left', 'right', 'pageup', 'pagedown', 'end', 'enter', 'escape', 'tab', 'backspace'];

/** The part of a blessed screen that its type declarations leave out. */
interface CellBuffer {
  lines: ([attribute: number, character: string][] & { dirty: boolean })[];
  /** The attribute of a plain cell. */
  dattr: number;
  attrCode(escapeCode: string, current: number, plain: number): number;
}

/** Wraps a blessed screen, which shows finished lines and reports keys. It parses no tags, so braces are safe. */
export class Terminal {
  private readonly screen: blessed.Widgets.Screen;
  private readonly attributes = new Map<string, number>();
  private readonly mode = wantsColor(process.stdout) ? 'color' : 'attributes';

  constructor(onKey: (key: string) => void, onResize: () => void) {
    // blessed misreads today's terminfo files, and prints its errors. Its own xterm entry suits every terminal in use.
    const terminal = createRequire(import.meta.url).resolve('blessed/usr/xterm-256color');
    const options = { terminal, extended: false, buffer: true, zero: true, forceUnicode: true };
    this.screen = blessed.screen({ program: blessed.program(options), forceUnicode: true });
    // Borders are drawn in Unicode, since those of the terminal's other character set turn into letters when copied.
    Object.assign(this.screen.tput, { brokenACS: true });
    this.screen.on('keypress', (character: string | undefined, key: blessed.Widgets.Events.IKeyEventArg) => {
      if (key.full === 'C-c' || NAMED_KEYS.includes(key.full)) onKey(key.full);
      else if (character && !key.ctrl && !key.meta && character >= ' ') onKey(character);
    });
    this.screen.on('resize', onResize);
  }

  get size(): Size {
    return { width: Number(this.screen.width), height: Number(this.screen.height) };
  }

  /** Writes into blessed's cells, and lets it send what changed. Its boxes would parse every line anew, for each frame. */
  show(lines: Line[]): void {
    const buffer = this.screen as unknown as CellBuffer;
    for (const [y, line] of lines.entries()) {
      const row = buffer.lines[y];
      let x = 0;
      for (const { text, styles } of line) {
        const attribute = this.attributeOf(buffer, styles);
        for (const character of text) {
          const cell = row?.[x++];
          if (!row || !cell || (cell[0] === attribute && cell[1] === character)) continue;
          cell[0] = attribute;
          cell[1] = character;
          row.dirty = true;
        }
      }
    }
    this.screen.draw(0, buffer.lines.length - 1);
  }

  close(): void {
    this.screen.destroy();
  }

  private attributeOf(buffer: CellBuffer, styles: Style[]): number {
    if (styles.length === 0) return buffer.dattr;
    const key = styles.join();
    const attribute =
      this.attributes.get(key) ??
      buffer.attrCode(escapeCodeOf(styles, this.mode) || '\x1b[0m', buffer.dattr, buffer.dattr);
    this.attributes.set(key, attribute);
    return attribute;
  }
}
