import { bech32m } from '@scure/base';
import { parseProgram } from '../aleo/bytecode/program.js';
import { policyOf } from '../aleo/upgrade/policy.js';
import { generalReason, subjectIn, type Block, type ConfirmedTransaction } from '../chain/blocks.js';
import type { ChainClient } from '../chain/client.js';
import { developmentAccounts, developmentComputeKeys } from '../config/accounts.js';
import type { BlockSummary, MonitorEvent, TransactionSummary } from './events.js';

const COMPUTE_KEY_BYTES = 64;

/** Validator `i` runs as development account `i`. */
export class ValidatorNames {
  private readonly byAddress = new Map(
    developmentAccounts().map(({ address, index }) => [address, `validator-${index}`]),
  );
  private readonly byComputeKey = new Map(developmentComputeKeys().map((key, index) => [key, `validator-${index}`]));

  ofAddress(address: string): string {
    return this.byAddress.get(address) ?? address;
  }

  /** A signature ends with its signer's compute key. */
  ofSignature(signature: string): string {
    const words = bech32m.decodeUnsafe(signature, false)?.words ?? [];
    const bytes = Buffer.from(bech32m.fromWordsUnsafe(words) ?? []);
    return this.byComputeKey.get(bytes.subarray(-COMPUTE_KEY_BYTES).toString('hex')) ?? 'unknown';
  }
}

function summarizeTransaction(
  { status, transaction, rejected }: ConfirmedTransaction,
  height: number,
): TransactionSummary {
  const reason = rejected && generalReason(rejected);
  return { id: transaction.id, height, status, reason, ...subjectIn(rejected ?? transaction) };
}

export function summarizeTransactions(block: Block): TransactionSummary[] {
  const { height } = block.header.metadata;
  return [
    ...block.transactions.map((transaction) => summarizeTransaction(transaction, height)),
    ...block.aborted_transaction_ids.map(
      (id) => ({ id, height, kind: 'unknown', subject: '', status: 'aborted' }) as const,
    ),
  ];
}

/** Gives each transaction that failed its reason, and a rejected one the id that its sender knows. */
export function withReasons(
  client: ChainClient,
  loggedReason: (transactionId: string) => string | undefined,
  transactions: TransactionSummary[],
): Promise<TransactionSummary[]> {
  const explain = async (transaction: TransactionSummary): Promise<TransactionSummary> => {
    if (transaction.status === 'accepted') return transaction;
    if (transaction.status === 'aborted') return { ...transaction, reason: loggedReason(transaction.id) };
    const id = await client.originalId(transaction.id);
    const reason = loggedReason(id) ?? (await client.rejectionReason(id)) ?? transaction.reason;
    return { ...transaction, id, reason };
  };
  return Promise.all(transactions.map(explain));
}

export function summarizeBlock(block: Block, names: ValidatorNames): BlockSummary {
  const { height, round, timestamp } = block.header.metadata;
  const certificates = Object.values(block.authority.subdag?.subdag ?? {})
    .flat()
    .map(({ batch_header: header, signatures }) => ({
      id: header.batch_id,
      round: header.round,
      author: names.ofAddress(header.author),
      transmissions: header.transmission_ids.map((id) => id.split('.')[0] ?? id),
      parents: header.previous_certificate_ids,
      signers: signatures.map((signature) => names.ofSignature(signature)),
    }));
  return { height, round, hash: block.block_hash, timestamp, transactions: summarizeTransactions(block), certificates };
}

export function programEvents(block: Block): MonitorEvent[] {
  const { height } = block.header.metadata;
  return block.transactions.flatMap(({ transaction: { deployment } }) => {
    if (!deployment) return [];
    const program = parseProgram(deployment.program, 'a program on the chain');
    const summary = { id: program.id, edition: deployment.edition, policy: policyOf(program).kind, height };
    return { type: 'program', program: summary };
  });
}
