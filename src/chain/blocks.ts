/** The parts of the nodes' JSON that we read. */
export interface Block {
  block_hash: string;
  previous_hash: string;
  header: { metadata: { height: number; round: number; timestamp: number } };
  authority: { subdag?: { subdag: Record<string, Certificate[]> } };
  transactions: ConfirmedTransaction[];
  aborted_transaction_ids: string[];
}

export interface Certificate {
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

export interface Transition {
  program: string;
  function: string;
  outputs: { type: string; value?: string }[];
}

export interface TransactionBody {
  deployment?: { edition: number; program: string };
  execution?: { transitions: Transition[] };
}

export interface ConfirmedTransaction {
  status: 'accepted' | 'rejected';
  /** For a rejected one, only its fee, under another id. */
  transaction: TransactionBody & { id: string };
  rejected?: TransactionBody;
}
