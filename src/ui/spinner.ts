import { Queue } from '../support/async.js';
import type { PhaseDisplay } from './phase-display.js';
import { paint, print, printable, wantsColor, type Line } from './text.js';

interface Phase {
  title: string;
  earlyLogs: string[];
  task?: { title: string; output: string };
  settle(ok: boolean): void;
}

/** Each phase is a listr2 task of its own, since what comes next is not known beforehand. */
export class SpinnerDisplay implements PhaseDisplay {
  private phase?: Phase;
  private readonly queue = new Queue();

  begin(title: string): void {
    const phase: Phase = { title: printable(title), earlyLogs: [], settle: () => undefined };
    const settled = new Promise<boolean>((resolve) => (phase.settle = resolve));
    this.phase = phase;
    void this.queue.run(() => this.spin(phase, settled));
  }

  detail(text: string): void {
    if (this.phase?.task) this.phase.task.title = `${this.phase.title}: ${printable(text)}`;
  }

  log(lines: Line[]): void {
    const { phase } = this;
    if (!phase) return void this.after(() => print(process.stderr, lines));
    const text = lines.map((line) => paint(line, wantsColor(process.stderr) ? 'color' : 'plain')).join('\n');
    if (phase.task) phase.task.output = text;
    else phase.earlyLogs.push(text);
  }

  end(ok: boolean): void {
    this.phase?.settle(ok);
    this.phase = undefined;
  }

  after(work: () => void): Promise<void> {
    return this.queue.run(async () => work());
  }

  private async spin(phase: Phase, settled: Promise<boolean>): Promise<void> {
    // Most commands have no phase, and need not wait for listr2 to load.
    const { Listr, ListrLogger, PRESET_TIMER, ProcessOutput } = await import('listr2');
    const logger = new ListrLogger({
      useIcons: false,
      processOutput: new ProcessOutput(process.stderr, process.stderr),
    });
    const list = new Listr(
      {
        title: phase.title,
        rendererOptions: { outputBar: Infinity, persistentOutput: true },
        task: async (_context, task) => {
          phase.task = task;
          for (const text of phase.earlyLogs) task.output = text;
          const ok = await settled;
          task.title = phase.title;
          if (!ok) throw new Error(phase.title);
        },
      },
      // listr2 would judge the terminal by standard output, which may well be a pipe.
      {
        forceTTY: true,
        exitOnError: false,
        registerSignalListeners: false,
        rendererOptions: { logger, timer: PRESET_TIMER },
      },
    );
    await list.run();
  }
}
