import { print, span, type Line } from './text.js';

const PLAIN_DETAIL_EVERY_MS = 10_000;

/** A way to show the phases of an operation. */
export interface PhaseDisplay {
  begin(title: string): void;
  detail(text: string): void;
  /** Shows lines without ending the phase. */
  log(lines: Line[]): void;
  /** Ends the phase. `outcome` is for a display that does not show it by itself. */
  end(ok: boolean, outcome?: Line[]): void;
  /** Runs once all that came before is drawn. */
  after(work: () => void): Promise<void>;
}

/** Prints whole lines and never moves the cursor, which suits CI and pipes. */
export class PlainDisplay implements PhaseDisplay {
  private shownAt = 0;

  begin(title: string): void {
    this.shownAt = performance.now();
    this.log([[span(`… ${title}`)]]);
  }

  detail(text: string): void {
    if (performance.now() - this.shownAt < PLAIN_DETAIL_EVERY_MS) return;
    this.shownAt = performance.now();
    this.log([[span(`  ${text}`)]]);
  }

  log(lines: Line[]): void {
    print(process.stderr, lines);
  }

  end(_ok: boolean, outcome: Line[] = []): void {
    this.log(outcome);
  }

  async after(work: () => void): Promise<void> {
    work();
  }
}
