import type { Slot } from '../chain/blocks.js';
import type { NetworkName } from '../config/options.js';
import type { ErrorJson } from '../errors.js';
import { digestOf } from '../support/files.js';

export interface BuilderSettings {
  network: NetworkName;
  consensusHeights: number[];
}

export interface BuildRequest {
  /** Asked only for what a real proof needs. */
  endpoint: string;
  /** The height whose rules it is built for. */
  height: number;
  stateRoot: string;
  privateKey: string;
  programId: string;
  /** Make real proofs. */
  prove: boolean;
}

export interface DeploymentRequest extends BuildRequest {
  program: string;
  /** Transitively, each after its own, and without `credits.aleo`. */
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
  /** What the call is known to need, as the chain has it now. Imports first, and without `credits.aleo`. */
  programs: ProgramCopy[];
  /** A dynamic call may not reach programs that earlier calls left loaded. */
  isolated: boolean;
  /** In microcredits. */
  priorityFee: number;
  feeRecord?: string;
  /** Private keys of more accounts whose records are to be decrypted. */
  readerKeys: string[];
}

export interface BuiltTransaction {
  id: string;
  /** In microcredits. */
  fee: number;
  /** JSON, as the nodes take it. */
  body: string;
}

/** With all that the signer and the development accounts can decrypt. */
export interface OpenTransition {
  program: string;
  function: string;
  inputs: Slot[];
  outputs: Slot[];
}

export interface SealedRecord {
  commitment: string;
  ciphertext: string;
}

export interface OwnedRecord {
  commitment: string;
  /** What a transaction that spends it shows. */
  tag: string;
  text: string;
}

export interface SpentRecord {
  commitment: string;
  serialNumber: string;
  text: string;
}

export interface BuiltExecution extends BuiltTransaction {
  /** Callees before their callers. */
  transitions: OpenTransition[];
  spent: SpentRecord[];
  /** What is left of the record that pays the fee. */
  change?: string;
}

/** `loaded` has the fingerprint of each program that the call could reach, by id. */
export type ExecutionAnswer = ({ built: BuiltExecution } | { failure: string }) & { loaded: Record<string, string> };

/** What the builder can do. */
export interface BuilderJobs {
  warmUp(request: { deployments: boolean }): Promise<null>;
  /** The text that the chain would store, and its checksum as an Aleo array. */
  canonical(request: { program: string }): Promise<{ text: string; checksum: string }>;
  address(request: { privateKey: string }): Promise<string>;
  /** In bytes, as a block holds it. */
  size(request: { transaction: string }): Promise<number>;
  /** What follows the id of a transaction in that of its transmission. */
  checksum(request: { transaction: string }): Promise<string>;
  /** The hash of plain bytes, as a field. */
  bhp1024(request: { hex: string }): Promise<string>;
  deployment(request: DeploymentRequest): Promise<BuiltTransaction>;
  execution(request: ExecutionRequest): Promise<ExecutionAnswer>;
  /** Null if neither the keys nor a development account own it. */
  decrypt(request: { ciphertext: string; privateKeys: string[] }): Promise<string | null>;
  owned(request: { records: SealedRecord[]; privateKey: string }): Promise<OwnedRecord[]>;
  /** The first output of `main` in the last of the programs, which need be on no chain. */
  evaluate(request: { programs: ProgramCopy[]; inputs: string[] }): Promise<string>;
  sign(request: { privateKey: string; value: string }): Promise<string>;
  programAddress(request: { programId: string }): Promise<string>;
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
