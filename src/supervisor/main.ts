// The supervisor's process. Arguments: storage folder, name, and "throwaway" or "kept".
import { mkdirSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { NetworkFolder } from '../storage/folder.js';
import { keepLogs } from '../storage/kept-logs.js';
import { socketOf } from '../storage/run-record.js';
import { logCrash, logFault } from '../storage/supervisor-log.js';
import { remove } from '../support/files.js';
import type { SupervisorPlan } from './protocol.js';
import { serve } from './server.js';
import { Supervisor } from './supervisor.js';

const [storage = '', name = '', lifetime] = process.argv.slice(2);
const folder = new NetworkFolder(storage, name);
let supervisor: Supervisor | undefined;
let isEnding = false;
let hadFault = false;

async function end(): Promise<void> {
  if (isEnding) return;
  isEnding = true;
  try {
    await supervisor?.shutDown();
    if (hadFault) keepLogs(folder);
    if (lifetime === 'throwaway') await remove(folder.storage);
  } catch (error) {
    logFault('The network could not be stopped in order', error);
  }
  process.exit();
}

function crash(error: unknown): void {
  if (isEnding) return logFault('An exception while stopping', error);
  hadFault = true;
  logCrash(error);
  void end();
}

async function begin(plan: SupervisorPlan): Promise<void> {
  if (isEnding) return;
  mkdirSync(plan.record.controlDir, { mode: 0o700 });
  supervisor = new Supervisor(folder, plan, end);
  await serve(socketOf(plan.record), supervisor.calls());
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, end);
process.on('uncaughtException', crash);
// One piece of background work has failed, which need not cost the user the network.
process.on('unhandledRejection', (error) => {
  hadFault ||= !isEnding;
  logFault('An unhandled rejection', error);
});
// A full disk costs log lines, and must not cost the supervisor.
process.stderr.on('error', () => undefined);
createInterface({ input: process.stdin })
  .once('line', (line) => void begin(JSON.parse(line) as SupervisorPlan).catch(crash))
  .once('close', () => void (supervisor?.detached || end()));
