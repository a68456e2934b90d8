import type { Computation } from '../aleo/interpreter/instructions.js';
import type { Transition, TransitionValue } from '../chain/blocks.js';
import type { NetworkName } from '../config/options.js';
import type { ErrorJson } from '../errors.js';
import { digestOf } from '../support/files.js';
import type { ProvingBytes, ProvingSummary, ViewedRecord, Viewer } from './service-protocol.js';
import type { WalletJobs } from './wallet-protocol.js';

export interface BuilderSettings {
  network: NetworkName;
  consensusHeights: number[];
}

export interface BuildRequest {
  /** The SDK asks this node only for what a real proof needs. */
  endpoint: string;
  /** The transaction follows the rules of this height. */
  height: number;
  stateRoot: string;
  privateKey: string;
  programId: string;
  /** Whether to make real proofs. */
  prove: boolean;
}

export interface DeploymentRequest extends BuildRequest {
  program: string;
  /** All direct and indirect imports but `credits.aleo`, each after its own. */
  imports: ProgramText[];
  edition: number;
}

export interface ProgramText {
  id: string;
  text: string;
}

export interface ProgramCopy extends ProgramText {
  edition: number;
}

export function fingerprintOf({ text, edition }: ProgramCopy): string {
  return digestOf([text, edition]);
}

export interface ExecutionRequest extends BuildRequest {
  functionName: string;
  inputs: string[];
  /** The programs that the call is known to need, as the chain has them: imports first, without `credits.aleo`. */
  programs: ProgramCopy[];
  /** A dynamic call may not reach programs that earlier calls left loaded. */
  isolated: boolean;
  /** The priority fee is in microcredits. */
  priorityFee: number;
  feeRecord?: string;
  /** Private keys of more accounts whose records are to be decrypted. */
  readerKeys: string[];
  /** The call runs as this address, and `privateKey` only pays its fee. */
  impersonated?: string;
}

export interface PriceRequest {
  transitions: Transition[];
  /** Their programs, as the chain has them: imports first, without `credits.aleo`. */
  programs: ProgramCopy[];
}

export interface BuiltTransaction {
  id: string;
  /** The fee is in microcredits. */
  fee: number;
  /** The transaction as the JSON that the nodes take. */
  body: string;
  /** The id of one of a call's transitions. */
  transitionId?: string;
}

/** A transition in which all is decrypted that the signer and the development accounts can read. */
export interface DecryptedTransition {
  program: string;
  function: string;
  inputs: TransitionValue[];
  outputs: TransitionValue[];
}

export interface OpenedTransitions {
  transitions: DecryptedTransition[];
  /** The address of the account that signed them, if its key is known or a record tells. */
  signer?: string;
  /** The address that they ran as, without its key. */
  impersonated?: string;
}

export interface EncryptedRecord {
  commitment: string;
  ciphertext: string;
}

export interface OwnedRecord {
  commitment: string;
  /** A transaction that spends the record shows this tag. */
  tag: string;
  text: string;
}

export interface SpentRecord {
  commitment: string;
  serialNumber: string;
  text: string;
}

export interface BuiltExecution extends BuiltTransaction {
  /** Callees come before their callers. */
  transitions: DecryptedTransition[];
  spent: SpentRecord[];
  /** What a public network would charge at its present version, with a proof and no priority fee, in microcredits. */
  publicFee: number;
  /** What is left of the record that pays the fee. */
  change?: string;
}

/** `loaded` has the fingerprint of each program that the call could reach, by id. */
export type ExecutionAnswer = ({ built: BuiltExecution } | { failure: string }) & { loaded: Record<string, string> };

/** A mapping's key, and perhaps a value for it, as Aleo text. */
export interface SlotValue {
  program: string;
  mapping: string;
  key: string;
  value?: string;
}

/** The hashes by which a confirmed transaction names what it wrote. */
export interface SlotIds {
  keyId: string;
  valueId?: string;
}

export interface DelegatedRequest extends ProvingBytes {
  /** The programs of `programIds`, as the chain has them: imports first, without `credits.aleo`. */
  programs: ProgramCopy[];
  height: number;
  stateRoot: string;
  /** This private key pays if the request has no fee. */
  sponsorKey: string;
}

export interface DelegatedCall extends BuiltTransaction, Pick<BuiltExecution, 'transitions' | 'spent'> {
  isSponsored: boolean;
}

/** What the builder does for the delegated prover and the record scanner. */
export interface ServiceJobs {
  provingRequest(request: ProvingBytes): Promise<ProvingSummary>;
  /** A failure is the VM's words for a signed request that it could not run. */
  delegatedCall(request: DelegatedRequest): Promise<{ built: DelegatedCall } | { failure: string }>;
  viewer(request: { base64: string }): Promise<Viewer>;
  /** Picks the records that a view key owns. It keeps nothing, and gives no plaintext. */
  viewed(request: {
    viewKey: string;
    records: (EncryptedRecord & { senderCiphertext?: string })[];
  }): Promise<ViewedRecord[]>;
}

/** What the builder can do. */
export interface BuilderJobs extends WalletJobs, ServiceJobs {
  warmUp(request: { deployments: boolean }): Promise<null>;
  /** Gives the text that the chain would store, and its checksum as an Aleo array. */
  canonical(request: { program: string }): Promise<{ text: string; checksum: string }>;
  address(request: { privateKey: string }): Promise<string>;
  /** Gives the bytes that a transaction takes in a block. */
  size(request: { transaction: string }): Promise<number>;
  /** Gives the checksum that follows a transaction's id in its transmission's id. */
  checksum(request: { transaction: string }): Promise<string>;
  /** Hashes plain bytes into a field. */
  bhp1024(request: { hex: string }): Promise<string>;
  deployment(request: DeploymentRequest): Promise<BuiltTransaction>;
  execution(request: ExecutionRequest): Promise<ExecutionAnswer>;
  /** Gives the `publicFee` of a call that another tool has built. */
  publicFee(request: PriceRequest): Promise<number>;
  /** Gives null if neither the keys nor a development account own the record. */
  decrypt(request: { ciphertext: string; privateKeys: string[] }): Promise<string | null>;
  owned(request: { records: EncryptedRecord[]; privateKey: string }): Promise<OwnedRecord[]>;
  /** Gives the first output of `main` in the last of the programs, which need be on no chain. */
  evaluate(request: { programs: ProgramCopy[]; inputs: string[] }): Promise<string>;
  /** Gives the result of one instruction, or null if it halts. */
  compute(request: Computation): Promise<string | null>;
  slotIds(request: { slots: SlotValue[] }): Promise<SlotIds[]>;
  /** Decrypts what the keys and the development accounts can read of a transaction's transitions, whoever sent it. */
  open(request: { transitions: Transition[]; privateKeys: string[] }): Promise<OpenedTransitions>;
  sign(request: { privateKey: string; value: string }): Promise<string>;
  programAddress(request: { programId: string }): Promise<string>;
  creditsText(request: null): Promise<string>;
  newAccount(request: null): Promise<{ privateKey: string; address: string }>;
}

export type JobName = keyof BuilderJobs;
export type JobRequest<Name extends JobName> = Parameters<BuilderJobs[Name]>[0];
export type JobResult<Name extends JobName> = Awaited<ReturnType<BuilderJobs[Name]>>;

export interface Job<Name extends JobName = JobName> {
  name: Name;
  request: JobRequest<Name>;
}

export type JobAnswer = { result: unknown } | { error: ErrorJson };

/** Runs a job, wherever the builder lives. */
export type Builder = <Name extends JobName>(name: Name, request: JobRequest<Name>) => Promise<JobResult<Name>>;

/** These are only well formed, which is enough for a transaction that is never sent. */
export const NO_CHAIN = {
  endpoint: 'http://127.0.0.1:1',
  stateRoot: 'sr165u6906gljdspvd797rn48l43j55sgfx0uvghmx0cnyu89e9vc8qj95ksh',
};
