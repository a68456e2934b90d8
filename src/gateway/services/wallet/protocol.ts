// The page's script shares this file, so it imports nothing.

/** Gives an error as one text, which is all that an adapter passes on. */
export function explained(message: string, suggestions: string[]): string {
  return [message, ...suggestions.map((each) => `Try: ${each}`)].join('\n');
}

/** The gateway writes these into the script that it serves. */
export interface PageSettings {
  endpoint: string;
  network: string;
  /** The index of the account that the page begins with. */
  account: number;
  addresses: string[];
}

export interface Outcome {
  status: 'pending' | 'accepted' | 'rejected' | 'failed';
  transactionId?: string;
  error?: string;
}

export interface ListedTransaction extends Outcome {
  account: number;
  subject: string;
  /** Says where the wallet did other than it was asked. */
  note?: string;
}

export interface WalletRecord {
  commitment: string;
  tag: string;
  owner: string;
  spent: boolean;
  program: string;
  name: string;
  functionName: string;
  outputIndex: number;
  transactionId: string;
  height: number;
  ciphertext: string;
  plaintext: string;
  /** The members as Aleo text with their visibility, without the owner, the nonce and the version. */
  data: Record<string, unknown>;
  /** Each literal of `data`, by its path and without its visibility. */
  fields: Record<string, string>;
}

/** Each is a POST to `/wallet/NAME`, whose body also has `account`. */
export interface WalletCalls {
  overview(request: object): { balance: number; transactions: ListedTransaction[] };
  execute(request: { program: string; functionName: string; inputs: unknown[]; privateFee: boolean }): { id: string };
  deploy(request: { program: string; hasFeeTerms: boolean }): { id: string; note?: string };
  status(request: { id: string }): Outcome;
  records(request: { program: string }): { records: WalletRecord[]; note?: string };
  history(request: { program: string }): { id: string; transactionId: string }[];
  decrypt(request: {
    ciphertext: string;
    place?: { tpk: string; program: string; functionName: string; index: number };
  }): string;
  sign(request: { hex: string }): string;
  viewKeys(request: { id: string }): string[];
  execution(request: { id: string }): string;
}

export type CallName = keyof WalletCalls;
export type RequestOf<Name extends CallName> = Parameters<WalletCalls[Name]>[0];
export type AnswerOf<Name extends CallName> = ReturnType<WalletCalls[Name]>;
