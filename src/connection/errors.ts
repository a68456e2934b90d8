import { DevnetError } from '../errors.js';
import { NetworkFolder, noNetworkError } from '../storage/folder.js';
import { adviseLog, hasCrashed, keptLogsOf } from '../storage/kept-logs.js';
import { readRunRecord, type RunRecord } from '../storage/run-record.js';
import { logSuddenEnd } from '../storage/supervisor-log.js';
import { shownPath } from '../support/files.js';
import { isAlive } from '../support/processes.js';
import { thisRelease } from '../support/release.js';

export function lostError(folder: NetworkFolder): DevnetError {
  const { name, flags, supervisorLog } = folder;
  const left = readRunRecord(folder);
  if (left && !isAlive(left.supervisor)) logSuddenEnd(supervisorLog);
  const crashed = hasCrashed(folder);
  const message = `The supervisor of "${name}" has ${crashed ? 'crashed or was killed' : 'ended or does not answer'}`;
  return new DevnetError('SUPERVISOR_LOST', message, [
    keptLogsOf(folder)
      ? 'start a new network; this one was a throwaway'
      : `run \`aleo-devnet stop${flags}\`, then start it again; the chain is kept`,
    ...adviseLog(folder, supervisorLog, crashed ? 'see' : 'if nobody stopped it, see'),
  ]);
}

/** Points to the networks that run beside this one, for a user who has left out `--name`. */
function adviseRunningNames({ storage, name }: NetworkFolder): string[] {
  return NetworkFolder.allIn(storage)
    .filter((other) => {
      const run = other.name === name ? undefined : readRunRecord(other);
      return run !== undefined && isAlive(run.supervisor);
    })
    .map((other) => `if you mean "${other.name}", which is running, add --name ${other.name}`);
}

/** The error for a network without a supervisor. It tells a crash from a stop. */
export function notRunningError(folder: NetworkFolder): DevnetError {
  const plain = noNetworkError(folder);
  const error = plain.reworded({ suggestions: [...plain.suggestions, ...adviseRunningNames(folder)] });
  if (!hasCrashed(folder)) return error;
  if (keptLogsOf(folder)) return lostError(folder);
  const crash = adviseLog(folder, folder.supervisorLog, 'its supervisor crashed or was killed: see');
  return error.reworded({ suggestions: [...error.suggestions, ...crash] });
}

/** Undefined if the supervisor is of this release. What the two say to each other changes from release to release. */
export function releaseMismatch(folder: NetworkFolder, { release, throwaway }: RunRecord): DevnetError | undefined {
  if (release?.id === thisRelease()) return undefined;
  const theirs = release ? `another release of aleo-devnet (${release.id})` : 'an earlier release of aleo-devnet';
  const stop = `run \`aleo-devnet stop${folder.flags}\`, then start it again with this one`;
  return new DevnetError(
    'RELEASE_MISMATCH',
    `The network "${folder.name}" was started by ${theirs}, and this is ${thisRelease()}`,
    [
      throwaway ? stop : `${stop}; the chain is kept, but not its checkpoints`,
      `or use the release that started it${release ? `, which was in ${shownPath(release.path)}` : ''}`,
    ],
  );
}
