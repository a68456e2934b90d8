import { parseProgram, toProgramId } from '../../../aleo/bytecode/program.js';
import { FREE_OF_FEE } from '../../../builder/fees.js';
import { execute } from '../../../calls/execute.js';
import { signatureOn } from '../../../calls/signatures.js';
import { developmentSigner } from '../../../config/accounts.js';
import { deployPrograms } from '../../../deploy/deploy.js';
import { isSent } from '../../../deploy/planner.js';
import { NO_PROGRAMS } from '../../../deploy/selection.js';
import { DevnetError } from '../../../errors.js';
import type { Emit, ProgramReport } from '../../../events.js';
import { Queue } from '../../../support/async.js';
import type { Session } from '../../../transactions/chain.js';
import { Refusal } from '../../router.js';
import { programsOn } from '../programs.js';
import type { Activity, Entry } from './activity.js';
import { CallInputs } from './inputs.js';
import { outcomeAfter } from './outcomes.js';
import type { AnswerOf, RequestOf } from './protocol.js';

const MAX_UNDER_WAY = 32;
const FEE_NOTE = 'This wallet pays for a deployment from the public balance, and adds no priority fee';

/** Notes a failure. It is the page's to catch if nothing was sent, and otherwise shows in the status. */
function noteFailure(entry: Entry, thrown: unknown): void {
  const error = DevnetError.from(thrown);
  const details: { transactionId?: string; programs?: ProgramReport[] } = error.details;
  const transactionId = details.transactionId ?? details.programs?.at(-1)?.transactionId ?? undefined;
  const wasSent = ['TRANSACTION_REJECTED', 'TRANSACTION_ABORTED', 'TRANSACTION_UNKNOWN'].includes(error.code);
  entry.outcome = outcomeAfter(error, wasSent ? transactionId : undefined);
  if (!wasSent || !transactionId) throw error;
  if (error.code === 'TRANSACTION_UNKNOWN') entry.outcome = { status: 'pending', transactionId };
}

function idOf(entry: Entry): string {
  return (entry.id = entry.outcome.transactionId ?? entry.id);
}

/** Sends what pages ask for, as `execute` and `deploy` do. */
export class Sender {
  /** Calls take turns, so that two never choose one record. */
  private readonly calls = new Queue();
  private underWay = 0;

  constructor(private readonly activity: Activity) {}

  async execute(session: Session, account: number, request: RequestOf<'execute'>): Promise<AnswerOf<'execute'>> {
    this.assertRoom();
    const program = toProgramId(request.program);
    const entry = this.activity.add(session, { account, program, subject: `${program}/${request.functionName}` });
    const sending = this.calls.run(() => this.sendCall(session, entry, request));
    await this.follow(entry, sending);
    return { id: idOf(entry) };
  }

  async deploy(session: Session, account: number, request: RequestOf<'deploy'>): Promise<AnswerOf<'deploy'>> {
    this.assertRoom();
    const program = parseProgram(request.program, 'the program');
    const note = request.hasFeeTerms ? FEE_NOTE : undefined;
    const isUpgrade = (await session.client.edition(program.id)) !== undefined;
    const mode = isUpgrade ? 'upgrade' : 'deploy';
    const entry = this.activity.add(session, { account, program: program.id, subject: `${mode} ${program.id}`, note });
    const blocksComeLater = !session.mines || session.facts.pendingTransactions !== undefined;

    await new Promise<void>((answer, fail) => {
      // The page does not wait for a block that it may itself have to ask for.
      const emit: Emit = (event) => {
        const isPlanned = event.type === 'plan' && event.programs.some(({ fee }) => fee);
        const followsAnother = event.type === 'phase' && /^(Waiting|Finishing) /.test(event.title);
        if (blocksComeLater && (isPlanned || followsAnother)) answer();
      };
      const selected = { ...NO_PROGRAMS, programs: [program] };
      const sending = deployPrograms({ ...session, emit }, selected, mode, { as: account }).then(({ programs }) => {
        const transactionId = programs.filter(isSent).at(-1)?.transactionId;
        if (!transactionId)
          throw new DevnetError(
            'PLAN_BLOCKED',
            `The chain already has ${program.id} with this text, so nothing was sent`,
          );
        entry.outcome = { status: 'accepted', transactionId };
      });
      this.follow(entry, sending).then(answer, fail);
    });
    return { id: idOf(entry), note };
  }

  private async sendCall(session: Session, entry: Entry, request: RequestOf<'execute'>): Promise<void> {
    const { account, program, subject } = entry;
    const name = request.functionName;
    const mayHold = (other: Entry): boolean => other.spends.length > 0 && other.outcome.status === 'pending';
    const reserved = (await this.activity.current(session, mayHold)).filter(mayHold).flatMap(({ spends }) => spends);
    const filler = new CallInputs(session, developmentSigner(account), reserved);
    const signature = await signatureOn(programsOn(session), program, 'function', name);
    const inputs = await filler.fill(signature, request.inputs);
    const feeRecord = request.privateFee && !FREE_OF_FEE.includes(subject) ? await filler.feeRecord() : undefined;
    const report = await execute(session, { program, name, inputs }, { as: account, feeRecord, wait: false });
    entry.spends = filler.spends;
    entry.outcome = { status: 'pending', transactionId: report.transactionId ?? undefined };
  }

  private assertRoom(): void {
    if (this.underWay < MAX_UNDER_WAY) return;
    throw new Refusal(429, `The wallet is sending ${MAX_UNDER_WAY} transactions already. Wait for one, and try again`);
  }

  private async follow(entry: Entry, sending: Promise<void>): Promise<void> {
    this.underWay++;
    await sending.catch((error: unknown) => noteFailure(entry, error)).finally(() => this.underWay--);
  }
}
