import type { BuiltTransaction } from '../chain/builder/protocol.js';
import { assertFitsRequest } from '../chain/submit.js';
import type { Signer } from '../config/accounts.js';
import { DevnetError, hasCode } from '../errors.js';
import type { Program } from '../programs/bytecode/program.js';
import { count } from '../support/words.js';
import { textsOf, type ChainPrograms } from '../transactions/chain-programs.js';
import { ensureFunds } from '../transactions/funds.js';
import { forgetInFlight, rememberInFlight } from './in-flight.js';
import { isSent, type PlanEntry } from './planner.js';
import { demandsProofs, failureOf, learnsOfProofs, send } from '../transactions/send.js';
import type { Session } from '../transactions/chain.js';

/**
 * Carries out a plan. Every transaction is built before the first is sent: that gives exact fees, and lets the SDK's
 * type check stop a faulty program before its imports are paid for.
 */
export class Executor {
  private readonly built = new Map<PlanEntry, BuiltTransaction>();
  private readonly toSend: PlanEntry[];
  private readonly pending: Map<string, Program>;

  constructor(
    private readonly session: Session,
    private readonly chain: ChainPrograms,
    entries: PlanEntry[],
    private readonly payer: { signer: Signer; address: string },
  ) {
    this.toSend = entries.filter((entry) => isSent(entry.report));
    this.pending = new Map(this.toSend.map(({ program }) => [program.id, program]));
  }

  async build(): Promise<void> {
    const unsent = this.toSend.filter((entry) => entry.report.status !== 'accepted');
    if (unsent.length === 0) return;
    const { session } = this;
    session.emit({ type: 'phase', title: `Building ${count(unsent.length, 'transaction')}` });
    const height = await session.client.height();
    for (const [index, entry] of unsent.entries()) {
      session.emit({ type: 'detail', text: entry.program.id });
      const transaction = await this.buildOne(entry, height + (session.mines ? index : 0));
      assertFitsRequest(transaction, entry.program.id);
      entry.report.fee = transaction.fee;
      this.built.set(entry, transaction);
    }
  }

  async send(): Promise<void> {
    const total = [...this.built.values()].reduce((sum, transaction) => sum + transaction.fee, 0);
    if (total > 0) await ensureFunds(this.session, this.chain, this.payer.signer, total);
    for (const entry of this.toSend) await this.sendOne(entry);
  }

  private async buildOne({ program, report }: PlanEntry, height: number): Promise<BuiltTransaction> {
    try {
      return await this.session.build('deployment', {
        endpoint: this.session.facts.endpoint,
        privateKey: this.payer.signer.privateKey,
        programId: program.id,
        program: program.text,
        imports: textsOf(await this.chain.importsOf(program, this.pending)),
        edition: report.edition ?? 0,
        prove: demandsProofs(this.session),
        height,
        stateRoot: await this.session.client.stateRoot(),
      });
    } catch (error) {
      if (!hasCode(error, 'INVALID_PROGRAM')) throw error;
      throw new DevnetError(error.code, `${program.id} is not a valid program: ${error.message}`, error.suggestions);
    }
  }

  private async sendOne(entry: PlanEntry): Promise<void> {
    const { session } = this;
    const { program, report } = entry;
    const transaction = this.built.get(entry);
    if (!transaction) throw new Error(`${program.id} was not built`);
    const again = report.action === 'deploy' && report.edition !== 0 ? ' again, as edition 1' : '';
    session.emit({
      type: 'phase',
      title: `${report.action === 'upgrade' ? 'Upgrading' : 'Deploying'} ${program.id}${again}`,
    });

    await rememberInFlight(session, program, this.payer.address, transaction);
    const outcome = await send(session, transaction, program.id);
    if (outcome.status !== 'unknown') await forgetInFlight(session);
    if (await learnsOfProofs(session, outcome)) {
      await this.build();
      return this.sendOne(entry);
    }
    report.transactionId = transaction.id;
    report.status = outcome.status;
    session.emit({ type: 'program', program: report });
    if (outcome.status !== 'accepted') throw failureOf(session, transaction, outcome, program.id, 'its constructor');
  }
}
