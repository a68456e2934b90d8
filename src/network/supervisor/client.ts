import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { DevnetError, systemCode } from '../../errors.js';
import { poll, throwIfAborted } from '../../support/async.js';
import { shownPath } from '../../support/files.js';
import { isAlive } from '../../support/processes.js';
import { noNetworkError, type NetworkFolder } from '../folder.js';
import { findRunning, socketOf, type RunRecord } from '../run-record.js';
import type { CallAnswer, CallName, CallRequest, CallResult } from './protocol.js';

const QUICK_CALLS: CallName[] = ['startup', 'status', 'usage'];
const QUICK_CALL_TIMEOUT_MS = 20_000;
const LISTEN_TIMEOUT_MS = 30_000;

export class SupervisorClient {
  constructor(
    readonly folder: NetworkFolder,
    readonly record: RunRecord,
  ) {}

  static async find(folder: NetworkFolder): Promise<SupervisorClient | undefined> {
    const record = await findRunning(folder);
    return record && new SupervisorClient(folder, record);
  }

  static async require(folder: NetworkFolder): Promise<SupervisorClient> {
    const client = await SupervisorClient.find(folder);
    if (!client) throw noNetworkError(folder);
    return client;
  }

  async call<Name extends CallName>(
    name: Name,
    request: CallRequest<Name>,
    signal?: AbortSignal,
  ): Promise<CallResult<Name>> {
    const line = `${JSON.stringify({ name, request })}\n`;
    const attempt = (): Promise<CallAnswer | undefined> => this.exchange(line, QUICK_CALLS.includes(name), signal);
    const answer = await poll(attempt, { intervalMs: 10, timeoutMs: LISTEN_TIMEOUT_MS, signal });
    if (!answer) throw this.lost();
    if ('error' in answer) throw DevnetError.fromJSON(answer.error);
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
      throw this.lost();
    } finally {
      signal?.removeEventListener('abort', hangUp);
    }
  }

  lost(): DevnetError {
    const { name, flags, supervisorLog } = this.folder;
    return new DevnetError('SUPERVISOR_LOST', `The supervisor of "${name}" has ended or does not answer`, [
      `run \`aleo-devnet stop${flags}\`, then start it again; the chain is kept`,
      `if nobody stopped it, see ${shownPath(supervisorLog)}`,
    ]);
  }
}
