// The supervisor's process. Arguments: storage folder, name, and "throwaway" or "kept".
import { mkdirSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { remove } from '../../support/files.js';
import { NetworkFolder } from '../folder.js';
import { socketOf } from '../run-record.js';
import type { SupervisorPlan } from './protocol.js';
import { serve } from './server.js';
import { Supervisor } from './supervisor.js';

const [storage = '', name = '', lifetime] = process.argv.slice(2);
const folder = new NetworkFolder(storage, name);
let supervisor: Supervisor | undefined;
let ending = false;

function report(error: unknown): void {
  process.stderr.write(`${new Date().toISOString()} ${error instanceof Error ? error.stack : String(error)}\n`);
}

async function end(): Promise<void> {
  if (ending) return;
  ending = true;
  try {
    await supervisor?.shutDown();
    if (lifetime === 'throwaway') await remove(folder.storage);
  } catch (error) {
    report(error);
  }
  process.exit();
}

async function begin(plan: SupervisorPlan): Promise<void> {
  if (ending) return;
  mkdirSync(plan.record.controlDir, { mode: 0o700 });
  supervisor = new Supervisor(folder, plan, end);
  await serve(socketOf(plan.record), supervisor);
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, end);
process.on('uncaughtException', (error) => {
  report(error);
  void end();
});
createInterface({ input: process.stdin })
  .once('line', (line) => void begin(JSON.parse(line) as SupervisorPlan))
  .once('close', () => void (supervisor?.detached || end()));
