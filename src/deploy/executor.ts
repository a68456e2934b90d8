import type { BuiltTransaction } from '../builder/protocol.js';
import type { Signer } from '../config/accounts.js';
import { hasCode } from '../errors.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';
import type { Session } from '../transactions/chain.js';
import { ensureFunds } from '../transactions/funds.js';
import { demandsProofs, failureOf, learnsOfProofs, send } from '../transactions/send.js';
import { assertFitsRequest } from '../transactions/submit.js';
import { buildPlan } from './building.js';
import { forgetInFlight, rememberInFlight } from './in-flight.js';
import { isSent, type PlanEntry } from './planner.js';

/** Carries out a plan on a chain of ours. */
export class Executor {
  private built = new Map<PlanEntry, BuiltTransaction>();
  private readonly toSend: PlanEntry[];

  constructor(
    private readonly session: Session,
    private readonly chain: ChainPrograms,
    entries: PlanEntry[],
    private readonly payer: { signer: Signer; address: string },
    private readonly force: boolean,
  ) {
    this.toSend = entries.filter((entry) => isSent(entry.report));
  }

  async build(): Promise<void> {
    const { session, force } = this;
    const builds = {
      privateKey: this.payer.signer.privateKey,
      prove: demandsProofs(session),
      mines: session.mines,
      force,
    };
    this.built = await buildPlan(session, this.chain, this.toSend, builds);
    for (const [{ program }, transaction] of this.built) assertFitsRequest(transaction, program.id);
  }

  async send(): Promise<void> {
    const total = [...this.built.values()].reduce((sum, transaction) => sum + transaction.fee, 0);
    if (total > 0) await ensureFunds(this.session, this.chain, this.payer.signer, total);
    for (const entry of this.toSend) await this.sendOne(entry);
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
    const outcome = await send(session, transaction, program.id).catch(async (error: unknown) => {
      // The note may have been written into the folder of the chain that took this one's place.
      if (hasCode(error, 'CHAIN_REPLACED')) await forgetInFlight(session);
      throw error;
    });
    if (outcome.status !== 'unknown') await forgetInFlight(session);
    if (await learnsOfProofs(session, outcome)) {
      await this.build();
      return this.sendOne(entry);
    }
    report.transactionId = transaction.id;
    report.status = outcome.status;
    session.emit({ type: 'program', program: report });
    if (outcome.status !== 'accepted') throw failureOf(session, transaction, outcome, program.id, 'its constructor');
    await session.onDeployed?.(program.id);
  }
}
