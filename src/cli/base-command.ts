import { constants } from 'node:os';
import { Command, Flags } from '@oclif/core';
import type { ZodType } from 'zod';
import { hasCode } from '../errors.js';
import { Devnet, type CallOptions, type Location, type WatchRound } from '../index.js';
import { Progress } from '../ui/progress.js';
import { roundLines } from '../ui/reports/watch.js';
import { print, type Line } from '../ui/text.js';
import { optionsOf } from './flags.js';
import { asksForJson, printJson } from './json.js';

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** What every command has: `--json`, progress on standard error, and a signal for Ctrl+C. */
export abstract class BaseCommand extends Command {
  static override baseFlags = {
    json: Flags.boolean({ summary: 'Print one JSON document, errors included', helpGroup: 'GLOBAL' }),
  };

  private progress?: Progress;
  private readonly interruption = new AbortController();
  private readonly readerGone = new AbortController();

  protected get wantsJson(): boolean {
    return asksForJson(this.argv);
  }

  /** Whether standard output is someone else's, so that plans go to standard error. */
  protected get yieldsStdout(): boolean {
    return this.wantsJson;
  }

  protected get call(): CallOptions & { signal: AbortSignal } {
    return { signal: this.interruption.signal, onProgress: this.progress?.listener };
  }

  /** The options that the flags give for an operation, with this command's signal and progress display. */
  protected optionsFor<Shape extends Record<string, ZodType>>(
    { options }: { options: Shape },
    flags: Record<string, unknown>,
  ): ReturnType<typeof optionsOf<Shape>> & CallOptions {
    return { ...optionsOf(options, flags), ...this.call };
  }

  /** For output that has no end of its own: aborts on Ctrl+C, and when nobody reads it any more. */
  protected get whileRead(): AbortSignal {
    return AbortSignal.any([this.interruption.signal, this.readerGone.signal]);
  }

  override async init(): Promise<void> {
    await super.init();
    for (const signal of STOP_SIGNALS) process.on(signal, () => this.interruption.abort(signal));
    process.stdout.once('error', () => this.readerGone.abort());
    this.progress = new Progress(this.yieldsStdout ? process.stderr : process.stdout);
  }

  override async catch(error: unknown): Promise<never> {
    await this.progress?.finish(false);
    if (hasCode(error, 'ABORTED'))
      process.exitCode = 128 + (constants.signals[this.interruption.signal.reason as NodeJS.Signals] ?? 2);
    throw error;
  }

  protected open({ name, storage }: Location): Promise<Devnet> {
    return Devnet.open({ name, storage });
  }

  /** Ends the progress display. */
  protected async settle(succeeded = true): Promise<void> {
    await this.progress?.finish(succeeded);
  }

  /** Prints what a save led to. With `--json`, each round is one line. */
  protected async reportRound(round: WatchRound): Promise<void> {
    await this.settle(!round.error);
    if (this.wantsJson) printJson(round, 0);
    else print(process.stderr, roundLines(round));
  }

  /** Prints the result. `aside` is for people, and stays off standard output so that the result can be piped. */
  protected async report(json: object, lines: Line[], aside: Line[] = []): Promise<void> {
    await this.settle();
    if (this.wantsJson) return printJson(json);
    print(process.stderr, aside);
    print(process.stdout, lines);
  }
}
