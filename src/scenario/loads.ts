import type { Connection } from '../connection/connection.js';
import { DevnetError } from '../errors.js';
import type { LoadFigures } from '../events.js';
import type { LoadReport } from '../load/run.js';
import type { LoadOptions } from '../load/settings.js';
import { load as runLoad } from '../operations/load.js';

/** The loads of a file's steps, which may run on beside the later ones. */
export class Loads {
  private readonly running = new Map<string | undefined, Promise<LoadReport>>();
  private readonly ended = new AbortController();
  private awaited?: Promise<LoadReport>;
  private figures?: LoadFigures;

  has(id: string): boolean {
    return this.running.has(id);
  }

  /** Returns when all is built and the sending begins, so that the next step meets the load. */
  start(network: Connection, id: string | undefined, options: LoadOptions): Promise<unknown> {
    const { signal, emit } = network.control;
    return new Promise((resolve, reject) => {
      const load: Promise<LoadReport> = runLoad(network, {
        ...options,
        signal: AbortSignal.any([this.ended.signal, ...(signal ? [signal] : [])]),
        onProgress: (event) => {
          if (event.type === 'load') resolve(undefined);
          if (event.type !== 'load' || this.awaited === load) emit(event);
        },
      });
      this.running.set(id, load);
      load.then(resolve, reject);
    });
  }

  async wait(id: string | undefined): Promise<void> {
    this.awaited = this.running.get(id);
    try {
      this.keep(await this.awaited);
    } catch (error) {
      this.keep(DevnetError.from(error).details);
      throw error;
    }
  }

  /** The figures of the load that the present step has seen end, whether it passed or not. */
  takeFigures(): LoadFigures | undefined {
    const { figures } = this;
    this.figures = undefined;
    return figures;
  }

  /** Ends the loads that a failed step has left running. */
  async end(): Promise<void> {
    this.ended.abort();
    await Promise.allSettled(this.running.values());
  }

  private keep(report: object = {}): void {
    const { ids, ...figures } = report as LoadReport;
    if (ids) this.figures = figures;
  }
}
