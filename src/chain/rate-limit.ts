import { Queue, sleep } from '../support/async.js';

const REQUESTS = 5;
/** It is a little over a second, since requests do not all take as long to arrive. */
const WINDOW_MS = 1100;

/** Keeps to the public API's five requests a second. An endpoint on this machine has no limit until it answers 429. */
export class RateLimit {
  private applies: boolean;
  private readonly sentAt: number[] = [];
  private readonly turns = new Queue();

  constructor(url: string) {
    this.applies = !/^(localhost|127(\.\d+){3}|\[::1\])$/.test(new URL(url).hostname);
  }

  noteRefusal(): void {
    this.applies = true;
  }

  awaitTurn(signal?: AbortSignal): Promise<void> {
    return this.turns.run(async () => {
      const oldest = this.sentAt.length === REQUESTS ? this.sentAt.shift() : undefined;
      const wait = this.applies && oldest !== undefined ? oldest + WINDOW_MS - performance.now() : 0;
      if (wait > 0) await sleep(wait, signal);
      this.sentAt.push(performance.now());
    });
  }
}
