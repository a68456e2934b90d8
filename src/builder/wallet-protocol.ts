import type { Transition } from '../chain/blocks.js';

/** Where a private input or output stands, which is part of its key. */
export interface CiphertextPlace {
  tpk: string;
  program: string;
  functionName: string;
  /** The outputs are counted on from the last input. */
  index: number;
}

export interface WalletJobs {
  signBytes(request: { privateKey: string; hex: string }): Promise<string>;
  /** Decrypts a record, or the value at `place`, with this key alone. It gives null if the key cannot. */
  decryptAs(request: { privateKey: string; ciphertext: string; place?: CiphertextPlace }): Promise<string | null>;
  /** Gives the view keys of those of the transitions that the key has signed. */
  transitionViewKeys(request: {
    privateKey: string;
    transitions: Pick<Transition, 'tpk' | 'tcm'>[];
  }): Promise<string[]>;
}
