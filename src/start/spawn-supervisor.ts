import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { closeSync, mkdirSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SupervisorClient } from '../connection/client.js';
import { DevnetError } from '../errors.js';
import { newOwner } from '../runtimes/owner.js';
import type { NetworkFolder } from '../storage/folder.js';
import { CONTROL_PREFIX, writeRunRecord, type RunRecord } from '../storage/run-record.js';
import { openSupervisorLog } from '../storage/supervisor-log.js';
import type { SupervisorPlan } from '../supervisor/protocol.js';
import { packagePath } from '../support/files.js';
import { recordOf } from '../support/processes.js';
import { thisRelease } from '../support/release.js';

/** Leaves room for our names within the 104 bytes that a socket's path may have. */
const MAX_TMPDIR_BYTES = 50;

function newControlDir(): string {
  const parent = Buffer.byteLength(tmpdir()) <= MAX_TMPDIR_BYTES ? tmpdir() : '/tmp';
  return join(parent, CONTROL_PREFIX + randomBytes(6).toString('hex'));
}

export interface WaitingSupervisor {
  /** Gives the supervisor its plan. The caller must hold the folder's lock. */
  instruct(plan: Omit<SupervisorPlan, 'record'>): Promise<SupervisorClient>;
  dismiss(): void;
}

/** Starts a supervisor that loads its code while the chain is put in place, and does nothing until it has a plan. */
export function spawnSupervisor(folder: NetworkFolder, throwaway: boolean): WaitingSupervisor {
  mkdirSync(folder.path, { recursive: true });
  const log = openSupervisorLog(folder.supervisorLog);
  const args = [packagePath('dist/supervisor/main.js'), folder.storage, folder.name, throwaway ? 'throwaway' : 'kept'];
  const child = spawn(process.execPath, ['--max-semi-space-size=2', ...args], {
    cwd: '/',
    detached: true,
    stdio: ['pipe', log, log],
  });
  closeSync(log);
  child.on('error', () => undefined).unref();
  if (child.pid === undefined)
    throw new DevnetError('SUPERVISOR_LOST', 'The supervisor could not be started', ['run `aleo-devnet doctor`']);
  const supervisor = recordOf(child.pid);
  const stdin = (child.stdin as Socket).on('error', () => undefined).unref();

  return {
    async instruct(plan) {
      const record: RunRecord = {
        format: 1,
        folder: folder.path,
        supervisor,
        release: { id: thisRelease(), path: packagePath() },
        throwaway,
        controlDir: newControlDir(),
        processes: [],
        dockerHost: plan.manifest.dockerHost,
        owner: newOwner(folder.path),
      };
      await writeRunRecord(folder, record);
      stdin.write(`${JSON.stringify({ ...plan, record })}\n`);
      return new SupervisorClient(folder, record);
    },
    dismiss: () => stdin.destroy(),
  };
}
