import { CREDITS } from '../aleo/bytecode/program.js';
import { waysFor } from '../aleo/interpreter/explain.js';
import { decodeValue, survivingJson } from '../aleo/values/decode.js';
import { fitValue } from '../aleo/values/fit.js';
import { shown } from '../aleo/values/literals.js';
import { isRecordType, type DecodedValue, type ValueInput, type ValueType } from '../aleo/values/types.js';
import { FREE_OF_FEE } from '../builder/fees.js';
import type { BuiltExecution } from '../builder/protocol.js';
import type { AccountReference } from '../config/accounts.js';
import { DevnetError, hasCode } from '../errors.js';
import type { TransactionStatus } from '../events.js';
import { formatCredits } from '../support/words.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import { addressOf, assertHasSdk, type Session } from '../transactions/chain.js';
import { ensureFunds } from '../transactions/funds.js';
import { failureOf } from '../transactions/send.js';
import { buildCall, sendCall, subjectOf, tipOf, type Call, type Tip } from '../transactions/transact.js';
import { stateReport, type Seen, type StateReport } from './changes.js';
import { followAccepted, foreseen, readAhead } from './effects.js';
import { addressFor } from './addresses.js';
import { forecastCall, type Forecast } from './forecast.js';
import { assertOwned, assertSpendable, decrypted, unspendableAs } from './record-inputs.js';
import { explainRejection, withExplanation } from './rejection.js';
import { argumentName, assertInputCount, signatureOn } from './signatures.js';
import { callTree, recordsOf, traceOf, type CallNode, type CallTrace } from './trace.js';

export interface ExecuteOptions {
  /** The account that signs and pays. @default 0 */
  as?: AccountReference;
  /**
   * Runs the call as this address, program or account, without its key. It is `self.signer`, and `self.caller` of the
   * outermost call, and its public credits are what moves. `as` then only pays the fee. No record can be spent.
   */
  impersonate?: AccountReference;
  /** Builds the transaction, for its outputs, its fee and a forecast, and sends nothing. @default false */
  dryRun?: boolean;
  /** With false, a `pending` report is returned once a node has the transaction; pass it to `wait`. @default true */
  wait?: boolean;
  /** Microcredits to pay beyond the cost. @default 0 */
  priorityFee?: number | bigint;
  /** A `credits` record of the signer's, which pays the fee in place of the public balance. */
  feeRecord?: ValueInput;
  /** Lists in `changes` the entries of mappings that the call changed. @default false */
  changes?: boolean;
  /** Gives each call in `trace` its `state`: what its finalize block read and wrote. @default false */
  trace?: boolean;
}

export interface ExecuteReport<Decoded = DecodedValue[]> extends StateReport {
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
  /** The address that the call ran as, if it was impersonated. */
  impersonated?: string;
  trace: CallTrace;
  /** Only a dry run has a forecast. */
  forecast?: Forecast;
}

/** `spends` is what the call itself takes from its sender's public balance, where that is known. */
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
  const impersonated = options.impersonate === undefined ? undefined : await addressFor(session, options.impersonate);
  if (impersonated && signature.inputs.some((type) => type.kind === 'record' && type.program === programId))
    throw unspendableAs(session, impersonated, subject);
  const inputs: string[] = [];
  for (const [index, type] of signature.inputs.entries())
    inputs.push(await fit(target.inputs[index], type, argumentName(signature, index), programId));

  const [credits] =
    options.feeRecord === undefined ? [] : (await signatureOn(chain, CREDITS, 'function', 'split')).inputs;
  const feeRecord = credits && (await fit(options.feeRecord, credits, 'The fee record', CREDITS));
  return {
    programId,
    functionName: target.name,
    inputs,
    signer,
    impersonated,
    feeRecord,
    priorityFee: priorityFeeOf(options),
  };
}

async function buildSpendable(session: Session, chain: ChainPrograms, call: Call, tip: Tip): Promise<BuiltExecution> {
  const built = await buildCall(session, chain, call, tip).catch(async (error: unknown) => {
    if (hasCode(error, 'INVALID_CALL') && error.message.includes('must belong to the signer')) {
      if (call.impersonated) throw unspendableAs(session, call.impersonated, subjectOf(call));
      const signature = { subject: subjectOf(call), kind: 'function' } as const;
      for (const [index, input] of call.inputs.entries())
        await assertOwned(session, input, call.signer, argumentName(signature, index));
    }
    throw error;
  });
  await assertSpendable(session, built, subjectOf(call));
  return built;
}

/** An impersonated address is never topped up, since its balance may be what is being tested. */
async function assertHolds({ client }: Session, address: string, amount: number): Promise<void> {
  const balance = await client.balance(address);
  if (balance >= amount) return;
  const message = `This sends ${formatCredits(amount)} credits, and ${address} has ${formatCredits(balance)}`;
  throw new DevnetError('INSUFFICIENT_FUNDS', message, [
    `run \`aleo-devnet fund ${address} ${Math.ceil((amount - balance) / 1e6)}\``,
  ]);
}

function describe(
  { impersonated }: Call,
  built: BuiltExecution,
  tree: CallNode,
): Omit<ExecuteReport, 'status' | 'transactionId'> {
  const { transitions, fee, publicFee, change } = built;
  const trace = traceOf(tree);
  const { outputs } = trace;
  const decoded = survivingJson(outputs.map(decodeValue));
  const records = recordsOf(transitions);
  return {
    outputs,
    decoded,
    records,
    fee,
    publicFee,
    ...(change && { feeChange: change }),
    ...(impersonated && { impersonated }),
    trace,
  };
}

export async function execute(session: Session, target: Target, options: ExecuteOptions): Promise<ExecuteReport> {
  assertHasSdk(session.facts.network);
  if (options.changes && options.wait === false && !options.dryRun)
    throw new DevnetError('USAGE', 'A call that is not waited for has no changes yet', [
      'ask for them with its outcome: `aleo-devnet wait ID --changes`, or `wait(sent, { changes: true })`',
    ]);
  const { client } = session;
  const chain = new ChainPrograms(client, session);
  const [call, tip] = await Promise.all([checkedCall(session, chain, target, options), tipOf(session)]);
  session.emit({ type: 'phase', title: `Building ${subjectOf(call)}` });
  const [built, balance] = await Promise.all([
    buildSpendable(session, chain, call, tip),
    addressOf(session, call.signer).then((address) => client.balance(address)),
  ]);

  const programs = await chain.programsOf(built.transitions.map((transition) => transition.program));
  const tree = callTree(built.transitions, programs, call.inputs);
  const wantsState = options.changes || options.trace;
  const needed = (call.feeRecord ? 0 : built.fee) + (call.impersonated ? 0 : (target.spends ?? 0));
  if (options.dryRun) {
    const forecasted = await forecastCall(session, chain, { call, built, balance, needed }, tree);
    const seen = wantsState ? await foreseen(session, forecasted, call, built) : undefined;
    const state = await stateReport(chain, seen, options);
    return {
      status: 'dry-run',
      transactionId: null,
      ...describe(call, built, tree),
      ...state,
      forecast: forecasted.forecast,
    };
  }

  if (call.impersonated && target.spends) await assertHolds(session, call.impersonated, target.spends);
  if (needed > balance) await ensureFunds(session, chain, call.signer, needed, options.wait);
  const earlier = wantsState && options.wait !== false ? await readAhead(session, chain, tree) : undefined;
  session.emit({ type: 'phase', title: `Sending ${subjectOf(call)}` });
  const [sent, outcome] = await sendCall(session, chain, call, built, options.wait);
  const sentTree = sent === built ? tree : callTree(sent.transitions, programs, call.inputs);
  const { status, reason } = outcome;
  const landing = { transactionId: sent.id, tree: sentTree, earlier };
  const reportWith = async (seen?: Seen): Promise<ExecuteReport> => {
    const state = await stateReport(chain, seen, options);
    return { status, transactionId: sent.id, ...describe(call, sent, sentTree), ...state };
  };
  if (outcome.isPending) return { ...(await reportWith()), status: 'pending' };
  if (status === 'accepted') return reportWith(wantsState ? await followAccepted(session, chain, landing) : undefined);

  const subject = `${subjectOf(call)}${call.impersonated ? `, impersonating ${call.impersonated},` : ''}`;
  const failure = failureOf(session, sent, outcome, subject, 'its finalize block');
  const lost = { outputs: [], decoded: [], records: [] };
  if (status !== 'rejected') throw failure.withDetails({ ...(await reportWith()), ...lost, feeChange: undefined });
  // A program may have been upgraded since it was fetched for the build.
  const presentPrograms = new ChainPrograms(client, { known: session.known });
  const explained = await explainRejection(session, presentPrograms, { ...landing, reason });
  const suggestions = waysFor(call.impersonated !== undefined, explained.suggestions);
  throw withExplanation(failure, { ...explained, suggestions }).withDetails({
    ...(await reportWith(explained.seen)),
    ...lost,
  });
}
