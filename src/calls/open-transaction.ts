import { checksumOf } from '../aleo/bytecode/checksums.js';
import { parseProgram } from '../aleo/bytecode/program.js';
import { waysFor, type Explanation } from '../aleo/interpreter/explain.js';
import { policyOf } from '../aleo/upgrade/policy.js';
import { decodeValue, survivingJson } from '../aleo/values/decode.js';
import { accessValue, integerOf } from '../aleo/values/text.js';
import type { DecodedValue } from '../aleo/values/types.js';
import type { OpenedTransitions } from '../builder/protocol.js';
import {
  isOwnRecord,
  subjectIn,
  type TransactionBody,
  type TransactionSubject,
  type Transition,
} from '../chain/blocks.js';
import type { AccountReference, Signer } from '../config/accounts.js';
import type { PolicyKind } from '../events.js';
import { addressOf, type Session } from '../transactions/chain.js';
import { stateReport, type StateReport } from './changes.js';
import { followAccepted, NO_CALL } from './effects.js';
import { findTransaction, type FoundTransaction, type OffChain } from './find-transaction.js';
import { programsAt } from './past-programs.js';
import { ownedRecords } from './record-index.js';
import { explainRejection } from './rejection.js';
import { callTree, recordsOf, traceOf, type CallTrace } from './trace.js';

export interface TransactionOptions {
  /** One more account whose key decrypts, beside the development accounts and those of `devnet.yaml`. */
  as?: AccountReference;
  /** For an accepted call, gives `changes`, and the `state` of each call in its trace. @default false */
  changes?: boolean;
  /** For an accepted call, gives the `state` of each call in its trace, without `changes`. @default false */
  trace?: boolean;
}

export interface TransactionReport extends Omit<FoundTransaction, 'body'>, TransactionSubject, StateReport {
  /** The values that made a rejected call fail, and what may get past that. */
  explanation?: Explanation;
  /** The signer's address. It is null if no known key has signed, and no record tells. */
  signer: string | null;
  /** The address that the call ran as, if it was impersonated. It is then the `signer` too. */
  impersonated?: string;
  /** The fee in microcredits, with the priority fee. It is null if the transaction's content is not known. */
  fee: number | null;
  priorityFee: number | null;
  /** It is null if there is no fee, or if an unknown account paid it from a record. */
  feePayer: string | null;
  /** What is left of the record that paid the fee. */
  feeChange?: string;
  /** The outputs as Aleo text. What no known key decrypts stays a ciphertext. A failed transaction has none. */
  outputs: string[];
  /** The outputs in JavaScript. */
  decoded: DecodedValue[];
  /** Every record made, also by nested calls. */
  records: string[];
  /** Every record that its calls spend. One whose owner is not known is given by its serial number. */
  spent: string[];
  /** Only an execution has it. */
  trace?: CallTrace;
  /** Only a deployment or an upgrade has it. */
  deployment?: { edition: number; checksum: string; policy: PolicyKind };
}

type Part = Partial<TransactionReport>;

/** Decrypts transitions of one signer, with the records that they spend. */
async function decrypt(session: Session, transitions: Transition[], readers: Signer[]): Promise<OpenedTransitions> {
  // Canary has no SDK, so only what is public can be read there.
  if (session.facts.network === 'canary') return { transitions };
  const privateKeys = readers.map(({ privateKey }) => privateKey);
  const opened = await session.build('open', { transitions, privateKeys });
  const spends = transitions.flatMap(({ inputs }) => inputs.filter(isOwnRecord));
  const owner = spends.length > 0 && opened.signer && (await accountAt(session, opened.signer, readers));
  if (!owner) return opened;

  // An input shows a spent record only by a tag, which its owner can match with the record that the chain made.
  const serialNumbers = new Map(spends.map(({ tag, id }) => [tag, id]));
  const records = await ownedRecords(session, owner, (tag) => serialNumbers.has(tag));
  const texts = new Map(records.map(({ tag, text }) => [serialNumbers.get(tag), text]));
  for (const input of opened.transitions.flatMap(({ inputs }) => inputs)) input.value ??= texts.get(input.id);
  return opened;
}

async function accountAt(session: Session, address: string, readers: Signer[]): Promise<Signer | undefined> {
  for (const reader of readers) if ((await addressOf(session, reader)) === address) return reader;
  return session.accounts.byAddress(address);
}

async function feeOf(session: Session, fee: Transition | undefined, readers: Signer[]): Promise<Part> {
  if (!fee) return { fee: 0, priorityFee: 0 };
  const [base = 0, priorityFee = 0] = fee.inputs.slice(-3).map(({ value }) => Number(integerOf(value)?.amount));
  const amounts = { fee: base + priorityFee, priorityFee };
  if (fee.function === 'fee_public')
    return { ...amounts, feePayer: accessValue(fee.outputs[0]?.value ?? '[]', '.arguments[0u32]') ?? null };
  const { signer = null, transitions } = await decrypt(session, [fee], readers);
  return { ...amounts, feePayer: signer, feeChange: transitions[0]?.outputs[0]?.value };
}

async function callOf(
  session: Session,
  found: FoundTransaction,
  readers: Signer[],
  asked: TransactionOptions,
): Promise<Part> {
  const { transactionId, status, reason, height, body } = found;
  const sent = body?.execution?.transitions ?? [];
  const ids = sent.map(({ program }) => program);
  const [{ signer = null, impersonated, transitions }, chain] = await Promise.all([
    decrypt(session, sent, readers),
    programsAt(session, ids, height),
  ]);
  const sender = { signer, ...(impersonated && { impersonated }) };
  const tree = callTree(transitions, await chain.programsOf(ids));
  if (status === 'rejected') {
    const { seen, ...explanation } = await explainRejection(session, chain, { transactionId, tree, reason });
    // What it read until it failed is known by now. If it is not, the explanation says why.
    await stateReport(chain, seen, { trace: true });
    const suggestions = waysFor(impersonated !== undefined, explanation.suggestions);
    return { ...sender, trace: traceOf(tree), explanation: { ...explanation, suggestions } };
  }
  const isFollowed = (asked.changes || asked.trace) && status === 'accepted';
  const seen = isFollowed ? await followAccepted(session, chain, { transactionId, tree }) : undefined;
  const state = await stateReport(chain, seen, { changes: asked.changes, trace: true });
  const trace = traceOf(tree);
  const { outputs } = trace;
  const spent = transitions.flatMap(({ inputs }) => inputs.filter(isOwnRecord).map(({ value, id }) => value ?? id));
  const decoded = survivingJson(outputs.map(decodeValue));
  return { ...sender, trace, outputs, decoded, records: recordsOf(transitions), spent, ...state };
}

function deploymentOf({ deployment, owner }: TransactionBody): Part {
  if (!deployment) return {};
  const { edition, program: text } = deployment;
  const policy = policyOf(parseProgram(text, 'the deployed program')).kind;
  return { signer: owner?.address ?? null, deployment: { edition, checksum: checksumOf(text), policy } };
}

/** Tells all that can be known of a transaction, whoever sent it. */
export async function openTransaction(
  session: Session,
  offChain: OffChain,
  id: unknown,
  options: TransactionOptions,
): Promise<TransactionReport> {
  const { accounts } = session;
  const readers = [...(options.as === undefined ? [] : [accounts.signer(options.as)]), ...accounts.others()];
  const found = await findTransaction(session, offChain, id);
  const { body, ...outcome } = found;
  const report: TransactionReport = {
    ...outcome,
    ...subjectIn(body ?? {}),
    ...{ signer: null, fee: found.status === 'aborted' ? 0 : null, priorityFee: null, feePayer: null },
    ...{ outputs: [], decoded: [], records: [], spent: [] },
  };
  if (!body) return report;
  return {
    ...report,
    ...(await feeOf(session, body.fee?.transition, readers)),
    ...(body.execution ? await callOf(session, found, readers, options) : deploymentOf(body)),
    ...(body.deployment &&
      found.status === 'accepted' &&
      (options.changes || options.trace) && { unknownState: NO_CALL }),
  };
}
