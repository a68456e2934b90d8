/** The parts of the nodes' JSON that we read. */
export interface Block {
  block_hash: string;
  previous_hash: string;
  header: { metadata: { height: number; round: number; timestamp: number } };
  authority: { subdag?: { subdag: Record<string, Certificate[]> } };
  transactions: ConfirmedTransaction[];
  aborted_transaction_ids: string[];
  ratifications: Ratification[];
}

export interface CommitteeJson {
  id?: string;
  starting_round: number;
  members: Record<string, [stake: number, isOpen: boolean, commission: number]>;
  total_stake: number;
}

interface Ratification {
  type: 'genesis' | 'block_reward' | 'puzzle_reward';
  /** A reward's amount is in microcredits. */
  amount?: number;
  committee?: CommitteeJson;
  public_balances?: Record<string, number>;
  bonded_balances?: Record<string, [validator: string, withdrawal: string, amount: number]>;
}

interface Certificate {
  batch_header: {
    batch_id: string;
    author: string;
    round: number;
    timestamp: number;
    transmission_ids: string[];
    previous_certificate_ids: string[];
  };
  signatures: string[];
}

/** An input or an output. A record's id is its serial number when it is spent, and its commitment when it is made. */
export interface TransitionValue {
  type: string;
  id: string;
  value?: string;
  tag?: string;
  /** The hash of a record's ciphertext. */
  checksum?: string;
  /** It tells a record's owner who signed the call that made it. */
  sender_ciphertext?: string;
}

/** Whether the transition itself makes or spends this record, and does not merely pass it on. */
export function isOwnRecord({ type }: TransitionValue): boolean {
  return type === 'record' || type === 'record_with_dynamic_id';
}

export interface Transition {
  id: string;
  program: string;
  function: string;
  inputs: TransitionValue[];
  outputs: TransitionValue[];
  tpk: string;
  tcm: string;
}

export interface TransactionBody {
  deployment?: { edition: number; program: string; program_checksum?: unknown; program_owner?: string };
  execution?: { transitions: Transition[] };
  fee?: { transition: Transition };
  /** The account that signed a deployment. */
  owner?: { address: string };
}

export interface TransactionSubject {
  kind: 'deploy' | 'upgrade' | 'execute' | 'unknown';
  /** The program, or the program and its function. */
  subject: string;
}

export function subjectIn({ deployment, execution }: TransactionBody): TransactionSubject {
  const call = execution?.transitions.at(-1);
  if (call) return { kind: 'execute', subject: `${call.program}/${call.function}` };
  if (!deployment) return { kind: 'unknown', subject: '' };
  const subject = /^program (\S+);/m.exec(deployment.program)?.[1] ?? '';
  return { kind: deployment.edition ? 'upgrade' : 'deploy', subject };
}

/** Lists a transaction's transitions, with the fee's last. */
export function transitionsIn({ execution, fee }: TransactionBody): Transition[] {
  return [...(execution?.transitions ?? []), ...(fee ? [fee.transition] : [])];
}

/** All that can be said of a rejection once the nodes' logs have lost it. */
export function generalReason({ deployment }: TransactionBody): string {
  return `its ${deployment ? 'constructor' : 'finalize block'} failed`;
}

/** One write to the mappings. It names the mapping, the key and the value only by their hashes. */
export interface FinalizeOperation {
  type:
    | 'initialize_mapping'
    | 'insert_key_value'
    | 'update_key_value'
    | 'remove_key_value'
    | 'replace_mapping'
    | 'remove_mapping';
  mapping_id: string;
  key_id?: string;
  value_id?: string;
}

export interface ConfirmedTransaction {
  status: 'accepted' | 'rejected';
  /** A rejected transaction is listed as its fee alone, under another id. */
  transaction: TransactionBody & { id: string };
  rejected?: TransactionBody;
  /** What it wrote, in order. The fee's write is among them. */
  finalize: FinalizeOperation[];
}
