import { dirname } from 'node:path';
import { DevnetError, hasCode } from '../errors.js';
import type { Control } from '../events.js';
import { loadPrograms, type ProjectOptions, type LocalPrograms } from '../projects/load.js';
import { throwIfAborted } from '../support/async.js';
import { digestOf, isFile, isFolder } from '../support/files.js';
import { Saves, type Batch } from './saves.js';

/** What one save led to. */
export interface WatchRound {
  /** The files that were saved. The first round has none. */
  files: string[];
  seconds: number;
  /** A build error, a blocked plan, or a step that failed. */
  error?: DevnetError;
  /** The exit code of the command, if one ran. */
  exitCode?: number;
}

export interface Watched {
  paths: string[];
  /** Where scripts are watched too. */
  scriptsIn?: string;
  /** Files such as `devnet.yaml`, which are watched wherever they lie, and need not exist yet. */
  settingsFiles?: string[];
  leo: ProjectOptions['leo'];
  /** Called first in each round, to give that round's `paths` and `leo`. If it throws, the round fails. */
  reread?(): Promise<Pick<Watched, 'paths' | 'leo'>>;
  act(local: LocalPrograms | undefined): Promise<Pick<WatchRound, 'exitCode'>>;
}

/** A program's file may be missing for now. */
const foldersOf = (paths: string[]): string[] =>
  paths.map((path) => (isFile(path) || (!isFolder(path) && path.endsWith('.aleo')) ? dirname(path) : path));

/** Builds and acts at once, and again after each save, until the signal aborts or the network is gone. */
export async function* watchRounds(watched: Watched, control: Control): AsyncGenerator<WatchRound> {
  const { scriptsIn, settingsFiles } = watched;
  using saves = new Saves(control, scriptsIn !== undefined);
  saves.add([...foldersOf(watched.paths), ...(scriptsIn ? [scriptsIn] : [])], settingsFiles);
  // Saved files are remembered until they build: a file's time does not show a save in the second after a build.
  let edited: string[] = [];
  let lastFailure: string | undefined;
  let actedOn: string | undefined;

  for (let batch: Batch = { files: [], mayBeOurs: false }; ; batch = await saves.next()) {
    const startedAt = performance.now();
    let outcome: Pick<WatchRound, 'exitCode' | 'error'>;
    // After a round that could not read the programs, even unchanged ones are acted on.
    const before = actedOn;
    actedOn = undefined;
    try {
      edited.push(...batch.files);
      const { paths, leo } = (await watched.reread?.()) ?? watched;
      saves.add(foldersOf(paths));
      const local = paths.length > 0 ? await loadPrograms(paths, { leo, edited }, control) : undefined;
      edited = [];
      saves.add(local?.folders ?? []);
      actedOn = digestOf(local?.programs.map((program) => program.text) ?? []);
      if (batch.mayBeOurs && actedOn === before) continue;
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
