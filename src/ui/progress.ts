import type { ProgressEvent } from '../index.js';
import { done, failed, notice, warning } from './messages.js';
import { PlainDisplay, type PhaseDisplay } from './phase-display.js';
import { stateLines } from './reports/calls.js';
import { planLines } from './reports/deploy.js';
import { loadLines, progressText } from './reports/load.js';
import { SpinnerDisplay } from './spinner.js';
import { print } from './text.js';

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
      case 'load':
        return display.detail(progressText(event.load));
      case 'notice':
        return display.log(notice(event.message));
      case 'warning':
        return display.log(warning(event.message));
      case 'plan':
        display.end(true);
        return void display.after(() => print(this.planStream, planLines(event.programs)));
      case 'program':
        return display.end(event.program.status === 'accepted');
      case 'step': {
        const { status, name, seconds, load, changes } = event.step;
        if (load) display.log(loadLines(load));
        if (changes) display.log(stateLines({ changes }));
        const passed = status === 'passed';
        return display.end(passed, (passed ? done : failed)(`${name} (${seconds.toFixed(1)} s)`));
      }
    }
  };

  /** Ends the last phase, and frees the terminal. */
  finish(ok = true): Promise<void> {
    this.display.end(ok);
    return this.display.after(() => undefined);
  }
}
