import type { Builder, BuiltExecution } from '../builder/protocol.js';
import type { TransactionBody } from '../chain/blocks.js';
import type { ChainClient } from '../chain/client.js';
import { messageOf } from '../errors.js';
import { ChainPrograms, copiesOf } from '../transactions/chain-programs.js';
import { logCall, type LoggedCall } from './cost-log.js';

/** Prices the calls that are sent to one network, whoever built them, and logs those that a node takes. */
export class CallCounter {
  /** The public fee of each call that our own builder has made, by its id. */
  private readonly built = new Map<string, number>();

  constructor(
    private readonly log: string,
    private readonly build: Builder,
  ) {}

  noteBuilt({ id, publicFee }: BuiltExecution): void {
    this.built.set(id, publicFee);
  }

  /**
   * Gives undefined for a transaction that is no call. Ask before it is sent: after that, its sender may revert the
   * chain or upgrade its programs. It never throws, since the node is the one to judge what it is sent.
   */
  async price(transaction: TransactionBody & { id: string }, client: ChainClient): Promise<LoggedCall | undefined> {
    const transitions = transaction.execution?.transitions;
    const root = Array.isArray(transitions) ? transitions.at(-1) : undefined;
    if (!transitions || !root) return undefined;
    const call = { transactionId: transaction.id, name: `${root.program}/${root.function}` };
    const known = this.built.get(transaction.id);
    if (known !== undefined) return { ...call, publicFee: known };
    try {
      const programs = await new ChainPrograms(client).withImports(transitions.map(({ program }) => program));
      return { ...call, publicFee: await this.build('publicFee', { transitions, programs: copiesOf(programs) }) };
    } catch (error) {
      return { ...call, problem: messageOf(error) };
    }
  }

  count(call: LoggedCall): void {
    logCall(this.log, call);
  }
}
