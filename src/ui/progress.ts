import type { ProgressEvent } from '../index.js';
import { done, failed, notice, warning } from './messages.js';
import { planLines } from './reports/deploy.js';
import { SpinnerDisplay } from './spinner.js';
import { print, span, type Line } from './text.js';

const PLAIN_DETAIL_EVERY_MS = 10_000;

/** A way to show the phases of an operation. */
export interface PhaseDisplay {
  begin(title: string): void;
  detail(text: string): void;
  /** Shows lines without ending the phase. */
  aside(lines: Line[]): void;
  /** Ends the phase. `outcome` is for a display that does not show it by itself. */
  end(ok: boolean, outcome?: Line[]): void;
  /** Runs once all that came before is drawn. */
  after(work: () => void): Promise<void>;
}

/** For CI and pipes: whole lines, and no cursor movement. */
class PlainDisplay implements PhaseDisplay {
  private shownAt = 0;

  begin(title: string): void {
    this.shownAt = performance.now();
    this.aside([[span(`… ${title}`)]]);
  }

  detail(text: string): void {
    if (performance.now() - this.shownAt < PLAIN_DETAIL_EVERY_MS) return;
    this.shownAt = performance.now();
    this.aside([[span(`  ${text}`)]]);
  }

  aside(lines: Line[]): void {
    print(process.stderr, lines);
  }

  end(_ok: boolean, outcome: Line[] = []): void {
    this.aside(outcome);
  }

  async after(work: () => void): Promise<void> {
    work();
  }
}

export function isInteractive(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && stream.columns > 0 && !process.env.CI && process.env.TERM !== 'dumb';
}

/** Shows the library's progress on standard error. */
export class Progress {
  private readonly display: PhaseDisplay = isInteractive(process.stderr) ? new SpinnerDisplay() : new PlainDisplay();

  /** A plan is a result, and goes where results go. */
  constructor(private readonly planStream: NodeJS.WriteStream) {}

  readonly listener = (event: ProgressEvent): void => {
    const { display } = this;
    switch (event.type) {
      case 'phase':
        display.end(true);
        return display.begin(event.title);
      case 'detail':
        return display.detail(event.text);
      case 'notice':
        return display.aside(notice(event.message));
      case 'warning':
        return display.aside(warning(event.message));
      case 'plan':
        display.end(true);
        return void display.after(() => print(this.planStream, planLines(event.programs)));
      case 'program':
        return display.end(event.program.status === 'accepted');
      case 'step': {
        const { status, name, seconds } = event.step;
        return display.end(
          status === 'passed',
          (status === 'passed' ? done : failed)(`${name} (${seconds.toFixed(1)} s)`),
        );
      }
    }
  };

  /** Ends the last phase, and frees the terminal. */
  finish(ok = true): Promise<void> {
    this.display.end(ok);
    return this.display.after(() => undefined);
  }
}
