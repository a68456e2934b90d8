import { EventEmitter, once } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { DevnetError } from '../errors.js';
import { settlesWithin } from '../support/async.js';
import type { Startup } from './protocol.js';

/** A wait for progress is short, so that a caller can check its own deadline between two. */
const LONG_POLL_MS = 500;

/** Holds the phase that start-up is in, for the commands that wait for it. */
export class StartupProgress {
  current: Startup = { phase: 'nodes', detail: '' };
  /** The phase of a chain that works. It is `programs` until the start has deployed its programs. */
  readyPhase: 'programs' | 'ready' = 'programs';
  /** Aborting it ends every wait for the nodes. */
  readonly stopping = new AbortController();
  private readonly events = new EventEmitter().setMaxListeners(0);

  get isReady(): boolean {
    return this.current.phase === this.readyPhase;
  }

  /** Gives the progress. If the caller has seen that already, it first waits a while for a change. */
  async after(seen: Startup | null): Promise<Startup> {
    if (isDeepStrictEqual(this.current, seen)) {
      const waited = new AbortController();
      await settlesWithin(once(this.events, 'change', waited), LONG_POLL_MS);
      waited.abort();
    }
    return this.stopping.signal.aborted ? { phase: 'stopping', detail: '' } : this.current;
  }

  enter(phase: Startup['phase']): void {
    this.set({ phase, detail: '' });
  }

  report(detail: string): void {
    this.set({ ...this.current, detail });
  }

  fail(error: unknown): void {
    this.set({ ...this.current, error: DevnetError.from(error).toJSON() });
  }

  /** The start has deployed its programs, so other commands may use the network. */
  finishStart(): void {
    if (this.isReady) this.enter('ready');
    this.readyPhase = 'ready';
  }

  private set(next: Startup): void {
    if (isDeepStrictEqual(next, this.current)) return;
    this.current = next;
    this.events.emit('change');
  }
}
