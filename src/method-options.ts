// The options of those methods of `Devnet` that take only one or two.
import type { AccountReference } from './config/accounts.js';

export interface SaveOptions {
  /** Replaces a snapshot that has this name. @default false */
  force?: boolean;
}

export interface SignerOptions {
  /** The public credits that the new account gets. @default 1000 */
  credits?: number;
}

export interface SignOptions {
  /** The account that signs. @default 0 */
  as?: AccountReference;
}

export interface ApplyOptions {
  /** The file to which a JUnit report of the steps is written. */
  junit?: string;
}

export interface CheckpointOptions {
  /** The name that `revert` takes. A checkpoint that has this name is replaced. @default a random one */
  name?: string;
}

export interface RestartOptions {
  /** The snarkOS binary that the nodes come back on. @default their present one */
  snarkos?: string;
  /** In Docker, the image that the nodes come back on. @default their present one */
  image?: string;
}
