import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import type { Builder, Job } from '../builder/protocol.js';
import { requestTimer } from '../diagnostics/debug.js';
import { DevnetError, systemCode, type ErrorJson } from '../errors.js';
import type { NetworkFolder } from '../storage/folder.js';
import { keepLogs, namesKeptLogs } from '../storage/kept-logs.js';
import { findRunning, socketOf, type RunRecord } from '../storage/run-record.js';
import type { CallAnswer, CallName, SupervisorCalls } from '../supervisor/protocol.js';
import { poll, throwIfAborted } from '../support/async.js';
import { isAlive, waitForExit } from '../support/processes.js';
import { lostError, notRunningError, releaseMismatch } from './errors.js';

const QUICK_CALLS: CallName[] = ['startup', 'status', 'statusIfReady', 'usage'];
const QUICK_CALL_TIMEOUT_MS = 20_000;
const LISTEN_TIMEOUT_MS = 30_000;

const timeCall = requestTimer('supervisor');

/** Asks a supervisor. `SupervisorCalls` says what each request does. */
export class SupervisorClient {
  readonly startup = this.request('startup');
  readonly status = this.request('status');
  readonly statusIfReady = this.request('statusIfReady');
  readonly usage = this.request('usage');
  readonly endHold = this.request('endHold');
  readonly finishStart = this.request('finishStart');
  readonly adopt = this.request('adopt');
  readonly node = this.request('node');
  readonly delay = this.request('delay');
  readonly addNode = this.request('addNode');
  readonly removeNode = this.request('removeNode');
  readonly keepEngine = this.request('keepEngine');
  readonly partition = this.request('partition');
  readonly copyLedger = this.request('copyLedger');
  readonly replaceChain = this.request('replaceChain');
  readonly checkpoint = this.request('checkpoint');
  readonly revert = this.request('revert');
  readonly releaseCheckpoint = this.request('releaseCheckpoint');
  readonly setEntries = this.request('setEntries');
  readonly addForked = this.request('addForked');
  readonly moveClock = this.request('moveClock');
  readonly build: Builder = async (name, request) => (await this.send('build', { name, request })) as never;

  constructor(
    readonly folder: NetworkFolder,
    readonly record: RunRecord,
    /** Cancels the requests of this client. */
    readonly signal?: AbortSignal,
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

  until(signal: AbortSignal | undefined): SupervisorClient {
    return new SupervisorClient(this.folder, this.record, signal);
  }

  private request<Name extends CallName>(name: Name): SupervisorCalls[Name] {
    return ((request: unknown) => this.send(name, request ?? null)) as SupervisorCalls[Name];
  }

  private async send(name: CallName, request: unknown): Promise<unknown> {
    const { signal } = this;
    const line = `${JSON.stringify({ name, request })}\n`;
    const attempt = (): Promise<CallAnswer | undefined> => this.exchange(line, QUICK_CALLS.includes(name));
    const finish = timeCall(name === 'build' ? `build ${(request as Job).name}` : name);
    let answer: CallAnswer | undefined;
    try {
      answer = await poll(attempt, { intervalMs: 10, timeoutMs: LISTEN_TIMEOUT_MS, signal });
    } finally {
      finish(!answer ? 'no answer' : 'error' in answer ? answer.error.code : 'ok');
    }
    if (!answer) throw this.lost();
    if ('error' in answer) throw this.received(answer.error);
    return answer.result;
  }

  /** Undefined while a living supervisor does not listen: it has only just been started, is about to end, or has a full queue. */
  private async exchange(line: string, quick: boolean): Promise<CallAnswer | undefined> {
    const { signal } = this;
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
