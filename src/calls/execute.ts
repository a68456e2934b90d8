import { CREDITS } from '../aleo/bytecode/program.js';
import { decodeValue, survivingJson } from '../aleo/values/decode.js';
import { fitValue } from '../aleo/values/fit.js';
import { shown } from '../aleo/values/literals.js';
import { isRecordType, type DecodedValue, type ValueInput, type ValueType } from '../aleo/values/types.js';
import { FREE_OF_FEE } from '../builder/fees.js';
import type { BuiltExecution } from '../builder/protocol.js';
import type { AccountReference } from '../config/accounts.js';
import { DevnetError, hasCode } from '../errors.js';
import type { TransactionStatus } from '../events.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import { addressOf, assertHasSdk, type Session } from '../transactions/chain.js';
import { ensureFunds } from '../transactions/funds.js';
import { failureOf } from '../transactions/send.js';
import { buildCall, sendCall, subjectOf, tipOf, type Call, type Tip } from '../transactions/transact.js';
import { forecastCall, type Forecast } from './forecast.js';
import { assertOwned, assertSpendable, decrypted } from './record-inputs.js';
import { argumentName, assertInputCount, signatureOn } from './signatures.js';
import { callTree, recordsOf, traceOf, type CallTrace } from './trace.js';

export interface ExecuteOptions {
  /** The account that signs and pays. @default 0 */
  as?: AccountReference;
  /** Builds the transaction, for its outputs, its fee and a forecast, and sends nothing. @default false */
  dryRun?: boolean;
  /** With false, a `pending` report is returned once a node has the transaction; pass it to `wait`. @default true */
  wait?: boolean;
  /** Microcredits to pay beyond the cost. @default 0 */
  priorityFee?: number | bigint;
  /** A `credits` record of the signer's, which pays the fee in place of the public balance. */
  feeRecord?: ValueInput;
}

export interface ExecuteReport<Decoded = DecodedValue[]> {
  status: TransactionStatus | 'dry-run' | 'pending';
  transactionId: string | null;
  /** The outputs as Aleo text, decrypted where the signer or a development account can. A future is left out. */
  outputs: string[];
  /** The outputs in JavaScript. */
  decoded: Decoded;
  /** Every record made, also by nested calls. */
  records: string[];
  /** The fee in microcredits, with the priority fee. */
  fee: number;
  /** What a public network would charge for it at its present version, proof included, in microcredits. */
  publicFee: number;
  /** What is left of `feeRecord`, as a new record. */
  feeChange?: string;
  trace: CallTrace;
  /** Only a dry run has a forecast. */
  forecast?: Forecast;
}

/** `spends` is what the call itself takes from the signer's public balance, where that is known. */
type Target = { program: string; name: string; inputs: unknown; spends?: number };

function priorityFeeOf({ priorityFee = 0 }: ExecuteOptions): number {
  const amount = typeof priorityFee === 'bigint' ? Number(priorityFee) : priorityFee;
  if (Number.isSafeInteger(amount) && amount >= 0) return amount;
  throw new DevnetError('INVALID_SETTINGS', `${shown(priorityFee)} is no priority fee`, [
    'give a whole number of microcredits',
  ]);
}

/** Checks what the caller gave against the function's signature, and gives it as the builder takes it. */
export async function checkedCall(
  session: Session,
  chain: ChainPrograms,
  target: Target,
  options: ExecuteOptions,
): Promise<Call> {
  const signer = session.accounts.signer(options.as);
  const fit = async (value: unknown, type: ValueType, subject: string, spender: string): Promise<string> => {
    const text = fitValue(isRecordType(type) ? await decrypted(session, value, signer, subject) : value, type, subject);
    // Another program's record may be only read, which anyone can do.
    if (type.kind === 'record' && type.program === spender) await assertOwned(session, text, signer, subject);
    return text;
  };
  const signature = await signatureOn(chain, target.program, 'function', target.name);
  const { programId, subject } = signature;
  const extra = options.feeRecord !== undefined ? 'fee record' : priorityFeeOf(options) > 0 && 'priority fee';
  if (extra && FREE_OF_FEE.includes(subject))
    throw new DevnetError('INVALID_CALL', `${subject} pays no fee, so it takes no ${extra}`, [
      `leave out the ${extra}`,
    ]);
  assertInputCount(signature, target.inputs);
  const inputs: string[] = [];
  for (const [index, type] of signature.inputs.entries())
    inputs.push(await fit(target.inputs[index], type, argumentName(signature, index), programId));

  const [credits] =
    options.feeRecord === undefined ? [] : (await signatureOn(chain, CREDITS, 'function', 'split')).inputs;
  const feeRecord = credits && (await fit(options.feeRecord, credits, 'The fee record', CREDITS));
  return { programId, functionName: target.name, inputs, signer, feeRecord, priorityFee: priorityFeeOf(options) };
}

async function buildSpendable(session: Session, chain: ChainPrograms, call: Call, tip: Tip): Promise<BuiltExecution> {
  const built = await buildCall(session, chain, call, tip).catch(async (error: unknown) => {
    if (hasCode(error, 'INVALID_CALL') && error.message.includes('must belong to the signer')) {
      const signature = { subject: subjectOf(call), kind: 'function' } as const;
      for (const [index, input] of call.inputs.entries())
        await assertOwned(session, input, call.signer, argumentName(signature, index));
    }
    throw error;
  });
  await assertSpendable(session, built, subjectOf(call));
  return built;
}

export async function execute(session: Session, target: Target, options: ExecuteOptions): Promise<ExecuteReport> {
  assertHasSdk(session.facts.network);
  const { client } = session;
  const chain = new ChainPrograms(client, session);
  const [call, tip] = await Promise.all([checkedCall(session, chain, target, options), tipOf(session)]);
  session.emit({ type: 'phase', title: `Building ${subjectOf(call)}` });
  const [built, balance] = await Promise.all([
    buildSpendable(session, chain, call, tip),
    addressOf(session, call.signer).then((address) => client.balance(address)),
  ]);

  const programs = await chain.programsOf(built.transitions.map((transition) => transition.program));
  const describe = (each: BuiltExecution): Omit<ExecuteReport, 'status' | 'transactionId'> => {
    const { transitions, fee, publicFee, change } = each;
    const trace = traceOf(callTree(transitions, programs, call.inputs));
    const { outputs } = trace;
    const decoded = survivingJson(outputs.map(decodeValue));
    const records = recordsOf(transitions);
    return { outputs, decoded, records, fee, publicFee, ...(change && { feeChange: change }), trace };
  };
  const needed = (call.feeRecord ? 0 : built.fee) + (target.spends ?? 0);
  if (options.dryRun) {
    const { forecast } = await forecastCall(session, chain, { call, built, balance, needed });
    return { status: 'dry-run', transactionId: null, ...describe(built), forecast };
  }

  if (needed > balance) await ensureFunds(session, chain, call.signer, needed, options.wait);
  session.emit({ type: 'phase', title: `Sending ${subjectOf(call)}` });
  const [sent, outcome] = await sendCall(session, chain, call, built, options.wait);
  const report = { status: outcome.status, transactionId: sent.id, ...describe(sent) };
  if (outcome.isPending) return { ...report, status: 'pending' };
  if (outcome.status === 'accepted') return report;
  const lost = {
    outputs: [],
    decoded: [],
    records: [],
    ...(outcome.status !== 'rejected' && { feeChange: undefined }),
  };
  throw failureOf(session, sent, outcome, subjectOf(call), 'its finalize block').withDetails({ ...report, ...lost });
}
