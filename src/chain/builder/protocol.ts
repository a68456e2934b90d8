import type { NetworkName } from '../../config/options.js';
import type { ErrorJson } from '../../errors.js';
import type { Transition } from '../blocks.js';

export interface BuilderSettings {
  network: NetworkName;
  consensusHeights: number[];
}

interface BuildRequest {
  /** Asked only for what a real proof needs. */
  endpoint: string;
  /** The height whose rules it is built for. */
  height: number;
  stateRoot: string;
  privateKey: string;
  program: string;
  /** By id, transitively. */
  imports: Record<string, string>;
  /** Make real proofs. */
  prove: boolean;
}

export interface DeploymentRequest extends BuildRequest {
  programId: string;
  edition: number;
}

export interface ExecutionRequest extends BuildRequest {
  edition: number;
  functionName: string;
  inputs: string[];
}

export interface BuiltTransaction {
  id: string;
  /** In microcredits. */
  fee: number;
  /** JSON, as the nodes take it. */
  body: string;
}

export interface BuiltExecution extends BuiltTransaction {
  /** Callees before their callers, with all that the signer and the development accounts can decrypt. */
  transitions: Transition[];
}

/** What the builder can do. */
export interface BuilderJobs {
  warmUp(request: null): Promise<null>;
  /** The text that the chain would store, and its checksum as an Aleo array. */
  canonical(request: { program: string }): Promise<{ text: string; checksum: string }>;
  address(request: { privateKey: string }): Promise<string>;
  isAddress(request: { address: string }): Promise<boolean>;
  /** In bytes, as a block holds it. */
  size(request: { transaction: string }): Promise<number>;
  deployment(request: DeploymentRequest): Promise<BuiltTransaction>;
  execution(request: ExecutionRequest): Promise<BuiltExecution>;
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
