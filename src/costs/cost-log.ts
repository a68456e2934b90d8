import { appendFileSync, closeSync, constants, openSync, readFileSync, writeFileSync } from 'node:fs';
import { DevnetError, systemCode } from '../errors.js';
import { isFile } from '../support/files.js';

// A run may have many networks, such as one for each worker of the test kit. Each appends a line of JSON for each call
// to one log, which lasts only as long as the run.

/** A network that starts with this variable logs its calls in the file that it names. */
export const COST_LOG_VARIABLE = 'ALEO_DEVNET_COST_LOG';

export interface PricedCall {
  transactionId: string;
  /** The function that was called, as `program.aleo/function`. */
  name: string;
  publicFee: number;
}

/** A call that could not be priced has the reason in place of its fee. */
export type LoggedCall = PricedCall | (Omit<PricedCall, 'publicFee'> & { problem: string });

export function createCostLog(path: string): void {
  writeFileSync(path, '');
}

/** It does nothing once the log is gone, since a network can outlive the run that counted its calls. */
export function logCall(path: string, call: LoggedCall): void {
  let file: number | undefined;
  try {
    file = openSync(path, constants.O_WRONLY | constants.O_APPEND);
    appendFileSync(file, `${JSON.stringify(call)}\n`);
  } catch (error) {
    if (systemCode(error) !== 'ENOENT') throw error;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** Gives each transaction once, however often it was sent. */
export function readCostLog(path: string): PricedCall[] {
  if (!isFile(path))
    throw new DevnetError('NO_NETWORK', 'The network was stopped during the run, and its count of the calls with it', [
      'leave the network running; `run` stops it',
    ]);
  const lines = readFileSync(path, 'utf8').split('\n').slice(0, -1);
  const calls = new Map(lines.map((line) => JSON.parse(line) as LoggedCall).map((call) => [call.transactionId, call]));
  return [...calls.values()].map((call) => {
    if ('publicFee' in call) return call;
    throw new DevnetError('BUILDER_FAILED', `A call of ${call.name} could not be priced: ${call.problem}`, [
      'run it again; the file of costs is unchanged',
    ]);
  });
}
