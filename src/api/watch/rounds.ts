import { dirname } from 'node:path';
import { DevnetError, hasCode } from '../../errors.js';
import type { Control } from '../../events.js';
import { isFile } from '../../support/files.js';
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
  /** Undefined if it found nothing to do. */
  act(local: LocalPrograms | undefined, batch: Batch): Promise<Pick<WatchRound, 'exitCode'> | undefined>;
}

/** Builds and acts at once, and again after each save, until the signal aborts or the network is gone. */
export async function* watchRounds(watched: Watched, control: Control): AsyncGenerator<WatchRound> {
  const { paths, scriptsIn, leo } = watched;
  await using saves = new Saves(control, scriptsIn !== undefined);
  await saves.add([...paths.map((path) => (isFile(path) ? dirname(path) : path)), ...(scriptsIn ? [scriptsIn] : [])]);
  // Kept until they build: a file's time does not show a save in the second after a build.
  let edited: string[] = [];
  let lastFailure: string | undefined;

  for (let batch: Batch = { files: [], mayBeOurs: false }; ; batch = await saves.next()) {
    const startedAt = performance.now();
    let outcome: Pick<WatchRound, 'exitCode' | 'error'> | undefined;
    try {
      edited.push(...batch.files);
      const local = paths.length > 0 ? await loadPrograms(paths, { leo, edited }, control) : undefined;
      edited = [];
      await saves.add(local?.folders ?? []);
      outcome = await watched.act(local, batch);
    } catch (error) {
      if (hasCode(error, 'NO_NETWORK', 'SUPERVISOR_LOST')) throw error;
      outcome = { error: DevnetError.from(error) };
    }
    throwIfAborted(control.signal);
    if (batch.mayBeOurs && outcome?.error && outcome.error.message === lastFailure) continue;
    lastFailure = outcome?.error?.message;
    if (outcome) yield { files: batch.files, seconds: Math.round(performance.now() - startedAt) / 1000, ...outcome };
  }
}
