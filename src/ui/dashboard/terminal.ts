import { createRequire } from 'node:module';
import blessed from 'blessed';
import { paint, wantsColor, type Line } from '../text.js';
import type { Size } from './layout.js';

const NAMED_KEYS = ['up', 'down', 'left', 'right', 'pageup', 'pagedown', 'end', 'enter', 'escape', 'tab', 'backspace'];

/** The blessed screen: it takes finished lines, and gives keys. Tags are off, so braces are just braces. */
export class Terminal {
  private readonly screen: blessed.Widgets.Screen;
  private rows: { box: blessed.Widgets.BoxElement; content: string }[] = [];
  private readonly mode = wantsColor(process.stdout) ? 'color' : 'attributes';

  constructor(onKey: (key: string) => void, onResize: () => void) {
    // blessed misreads today's terminfo files, and prints its errors. Its own xterm entry suits every terminal in use.
    const terminal = createRequire(import.meta.url).resolve('blessed/usr/xterm-256color');
    const options = { terminal, extended: false, buffer: true, zero: true, forceUnicode: true };
    this.screen = blessed.screen({ program: blessed.program(options), forceUnicode: true });
    // Borders as Unicode, not through the terminal's other character set, which copies as letters.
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

  /** A box for each row, so that only rows that changed are parsed again. */
  show(lines: Line[]): void {
    for (const { box } of this.rows.splice(lines.length)) box.destroy();
    let changed = false;
    for (const [top, line] of lines.entries()) {
      const row = (this.rows[top] ??= {
        box: blessed.box({ parent: this.screen, top, left: 0, width: '100%', height: 1, tags: false, wrap: false }),
        content: '',
      });
      const content = paint(line, this.mode);
      if (content === row.content) continue;
      row.box.setContent((row.content = content));
      changed = true;
    }
    if (changed) this.screen.render();
  }

  close(): void {
    this.screen.destroy();
  }
}
