import { dirname } from 'node:path';
import { DevnetError, hasCode } from '../../errors.js';
import type { Control } from '../../events.js';
import { digestOf, isFile } from '../../support/files.js';
import { throwIfAborted } from '../../support/async.js';
import { loadPrograms, type LoadOptions, type LocalPrograms } from '../../programs/projects/load.js';
import { Saves, type Batch } from './saves.js';

/** What one save led to. */
export interface WatchRound {
  /** Empty for the first. */
  files: string[];
  seconds: number;
  /** A build error, a blocked plan, or a step that failed. */
  error?: DevnetError;
  /** Of the command, if one ran. */
  exitCode?: number;
}

export interface Watched {
  paths: string[];
  /** Where scripts are watched too. */
  scriptsIn?: string;
  leo: LoadOptions['leo'];
  act(local: LocalPrograms | undefined): Promise<Pick<WatchRound, 'exitCode'>>;
}

/** Builds and acts at once, and again after each save, until the signal aborts or the network is gone. */
export async function* watchRounds(watched: Watched, control: Control): AsyncGenerator<WatchRound> {
  const { paths, scriptsIn, leo } = watched;
  await using saves = new Saves(control, scriptsIn !== undefined);
  await saves.add([...paths.map((path) => (isFile(path) ? dirname(path) : path)), ...(scriptsIn ? [scriptsIn] : [])]);
  // Kept until they build: a file's time does not show a save in the second after a build.
  let edited: string[] = [];
  let lastFailure: string | undefined;
  let actedOn: string | undefined;

  for (let batch: Batch = { files: [], mayBeOurs: false }; ; batch = await saves.next()) {
    const startedAt = performance.now();
    let outcome: Pick<WatchRound, 'exitCode' | 'error'>;
    try {
      edited.push(...batch.files);
      const local = paths.length > 0 ? await loadPrograms(paths, { leo, edited }, control) : undefined;
      edited = [];
      await saves.add(local?.folders ?? []);
      const texts = digestOf(local?.programs.map((program) => program.text) ?? []);
      if (batch.mayBeOurs && texts === actedOn) continue;
      actedOn = texts;
      outcome = await watched.act(local);
    } catch (error) {
      if (hasCode(error, 'NO_NETWORK', 'SUPERVISOR_LOST')) throw error;
      outcome = { error: DevnetError.from(error) };
    }
    throwIfAborted(control.signal);
    if (batch.mayBeOurs && outcome.error && outcome.error.message === lastFailure) continue;
    lastFailure = outcome.error?.message;
    yield { files: batch.files, seconds: Math.round(performance.now() - startedAt) / 1000, ...outcome };
  }
}
