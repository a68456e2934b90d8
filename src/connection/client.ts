import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { requestTimer } from '../diagnostics/debug.js';
import { DevnetError, systemCode, type ErrorJson } from '../errors.js';
import { poll, throwIfAborted } from '../support/async.js';
import { isAlive, waitForExit } from '../support/processes.js';
import type { NetworkFolder } from '../storage/folder.js';
import { keepLogs, namesKeptLogs } from '../storage/kept-logs.js';
import { findRunning, socketOf, type RunRecord } from '../storage/run-record.js';
import { lostError, notRunningError, releaseMismatch } from './errors.js';
import type { CallAnswer, CallName, CallRequest, CallResult } from '../supervisor/protocol.js';

const QUICK_CALLS: CallName[] = ['startup', 'status', 'usage'];
const QUICK_CALL_TIMEOUT_MS = 20_000;
const LISTEN_TIMEOUT_MS = 30_000;

const timeCall = requestTimer('supervisor');

export class SupervisorClient {
  constructor(
    readonly folder: NetworkFolder,
    readonly record: RunRecord,
  ) {}

  /** It refuses a supervisor of another release. */
  static async find(folder: NetworkFolder): Promise<SupervisorClient | undefined> {
    const record = await findRunning(folder);
    const mismatch = record && releaseMismatch(folder, record);
    if (mismatch) throw mismatch;
    return record && new SupervisorClient(folder, record);
  }

  static async require(folder: NetworkFolder): Promise<SupervisorClient> {
    const client = await SupervisorClient.find(folder);
    if (!client) throw notRunningError(folder);
    return client;
  }

  async call<Name extends CallName>(
    name: Name,
    request: CallRequest<Name>,
    signal?: AbortSignal,
  ): Promise<CallResult<Name>> {
    const line = `${JSON.stringify({ name, request })}\n`;
    const attempt = (): Promise<CallAnswer | undefined> => this.exchange(line, QUICK_CALLS.includes(name), signal);
    const finish = timeCall(name === 'build' ? `build ${(request as CallRequest<'build'>).name}` : name);
    let answer: CallAnswer | undefined;
    try {
      answer = await poll(attempt, { intervalMs: 10, timeoutMs: LISTEN_TIMEOUT_MS, signal });
    } finally {
      finish(!answer ? 'no answer' : 'error' in answer ? answer.error.code : 'ok');
    }
    if (!answer) throw this.lost();
    if ('error' in answer) throw this.received(answer.error);
    return answer.result as CallResult<Name>;
  }

  /** Undefined while a living supervisor does not listen: it has only just been started, is about to end, or has a full queue. */
  private async exchange(line: string, quick: boolean, signal?: AbortSignal): Promise<CallAnswer | undefined> {
    const socket = connect(socketOf(this.record));
    const hangUp = (): void => void socket.destroy(new Error('gave up'));
    signal?.addEventListener('abort', hangUp);
    if (quick) socket.setTimeout(QUICK_CALL_TIMEOUT_MS, hangUp);
    socket.write(line);
    try {
      return JSON.parse(await text(socket)) as CallAnswer;
    } catch (error) {
      throwIfAborted(signal);
      if (['ENOENT', 'ECONNREFUSED', 'EAGAIN'].includes(systemCode(error) ?? '') && isAlive(this.record.supervisor))
        return undefined;
      // A killed process loses its sockets a moment before it is seen to have ended.
      await waitForExit(this.record.supervisor, 200);
      throw this.lost();
    } finally {
      signal?.removeEventListener('abort', hangUp);
    }
  }

  /** An error that the supervisor sent, on its way to the user. */
  received(error: ErrorJson): DevnetError {
    if (namesKeptLogs(error, this.folder)) keepLogs(this.folder);
    return DevnetError.fromJSON(error);
  }

  lost(): DevnetError {
    return lostError(this.folder);
  }
}
