import type { AccountReference } from '../config/accounts.js';
import type { AdvanceTarget } from '../config/heights.js';
import type { RuntimeKind } from '../config/options.js';
import type { ExecuteOptions } from '../calls/execute.js';
import type { HashOptions } from '../calls/hashes.js';
import type { RecordsOptions } from '../calls/records.js';
import type { Callable, Signature } from '../calls/signatures.js';
import type { DeployOptions } from '../deploy/deploy.js';
import type { Emit } from '../events.js';
import type { LoadReport } from '../load/run.js';
import type { LoadOptions } from '../load/settings.js';
import type { NodeAction } from '../supervisor/protocol.js';
import type { BondOptions, StakeOptions } from '../stake/bonding.js';
import type { ValueInput } from '../aleo/values/types.js';

/** What steps need of a network. `Devnet` is one. */
export interface ScenarioTarget {
  status(): Promise<{ height: number | null; runtime: RuntimeKind; nodes: { name: string }[] }>;
  address(account: AccountReference): Promise<string>;
  checksum(path: string, options: Pick<DeployOptions, 'substitute'>): Promise<string>;
  deploy(paths: string[], options: DeployOptions): Promise<unknown>;
  upgrade(paths: string[], options: DeployOptions): Promise<unknown>;
  execute(
    program: string,
    name: string,
    inputs: ValueInput[],
    options: ExecuteOptions,
  ): Promise<{ outputs: string[]; transactionId: string | null }>;
  view(program: string, name: string, inputs: ValueInput[]): Promise<string[]>;
  mapping(program: string, name: string, key: ValueInput): Promise<string | null>;
  signature(program: string, kind: Callable, name: string): Promise<Signature>;
  records(options: RecordsOptions): Promise<{ text: string }[]>;
  hash(algorithm: string, value: ValueInput, options: HashOptions): Promise<string>;
  sign(value: ValueInput, options: { as?: AccountReference }): Promise<string>;
  edition(program: string): Promise<number | null>;
  fund(to: AccountReference, credits: number, options: ExecuteOptions): Promise<{ transactionId: string | null }>;
  wait(transactionId: string): Promise<unknown>;
  load(options: LoadOptions & { signal: AbortSignal; onProgress: Emit }): Promise<LoadReport>;
  checkpoint(options: { name: string }): Promise<unknown>;
  revert(name: string): Promise<unknown>;
  advance(target: AdvanceTarget): Promise<unknown>;
  node(name: string): Record<NodeAction, () => Promise<void>> & { delay(milliseconds: number): Promise<void> };
  addNode(role: 'validator' | 'client'): Promise<unknown>;
  removeNode(name: string): Promise<unknown>;
  stake: {
    bond(credits: number, options: BondOptions): Promise<unknown>;
    delegate(validator: AccountReference, credits: number, options: StakeOptions): Promise<unknown>;
    unbond(credits: number | undefined, options: StakeOptions): Promise<unknown>;
    claim(options: StakeOptions): Promise<unknown>;
  };
  partition(names: string[]): Promise<void>;
  heal(): Promise<void>;
  snapshots: {
    save(name: string, options: { force: boolean }): Promise<unknown>;
    restore(name: string): Promise<unknown>;
  };
}
