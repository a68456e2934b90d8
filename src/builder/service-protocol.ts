// What the delegated prover and the record scanner tell the builder, and hear from it.

/** The SDK's `ProvingRequest`, as its client sends it. */
export interface ProvingBytes {
  /** It holds either whole authorizations, or signed requests that have yet to be run. */
  kind: 'authorization' | 'request';
  base64: string;
}

export interface ProvingSummary {
  /** The program and the function that are called. */
  subject: string;
  signer: string;
  programIds: string[];
  broadcast: boolean;
}

export interface Viewer {
  viewKey: string;
  address: string;
  /** The SDK's scanner client names a view key by this hash. */
  uuid: string;
}

export interface ViewedRecord {
  commitment: string;
  tag: string;
  /** It is missing if the signer hid, or the record is older than senders are. */
  sender?: string;
}
