export type { ChainEnvironment } from './setup/environment.js';
export type { CallOptions } from './connection/context.js';
export type { InstallOptions } from './setup/engines.js';
export type { InitReport } from './setup/init/init.js';
export type { LogOptions } from './operations/logs.js';
export type { RunOptions, RunReport } from './run/run.js';
export type { StartOptions, StartReport } from './start/options.js';
export type { AccountReference, FreshSigner } from './config/accounts.js';
export type { EngineKind, GenesisKind, Location, NetworkName, NetworkOptions, RuntimeKind } from './config/options.js';
export type { AdvanceReport } from './operations/advance.js';
export type { AdvanceTarget } from './config/heights.js';
export type { ExecuteOptions, ExecuteReport } from './calls/execute.js';
export type { DeployOptions, DeployReport } from './deploy/deploy.js';
export type { ErrorDetails } from './error-details.js';
export type { EngineInfo } from './engines/engine.js';
export type { LogLevel, LogLine } from './engines/log-format.js';
export type { Change, PolicyKind, ProgramReport, ProgressEvent, StepReport, TransactionStatus } from './events.js';
export type {
  BlockSummary,
  CertificateSummary,
  MonitorEvent,
  NodeDetails,
  ProgramSummary,
  TransactionSummary,
} from './monitor/events.js';
export type { Latency, LoadFigures, LoadProgress } from './events.js';
export type { LoadReport } from './load/run.js';
export type { LoadOptions, LoadThresholds } from './load/settings.js';
export type { LoadSample } from './monitor/model.js';
export type { Proposal } from './monitor/proposals.js';
export type { Cell, Round } from './monitor/rounds.js';
export type { SnapshotInfo } from './snapshots/store.js';
export type { NetworkStatus, NodeState, NodeStatus } from './health/status.js';
export type { NodeAction } from './supervisor/protocol.js';
export type { CheckReport, ProgramCheck } from './projects/check.js';
export type { Finding } from './aleo/upgrade/findings.js';
export type { ApplyReport } from './scenario/apply.js';
export type { Checkup } from './support/checkup.js';
export type { EndpointOption, ReadOptions } from './operations/reads.js';
export type { AccountInfo } from './operations/accounts.js';
export type { AttachOptions } from './networks.js';
export type { Forecast } from './calls/forecast.js';
export type { HashOptions } from './calls/hashes.js';
export type { MappingEntry } from './calls/reads.js';
export type { RecordInfo, RecordsOptions } from './calls/records.js';
export type { Callable, Signature } from './calls/signatures.js';
export type { TransactionOptions, TransactionReport } from './calls/open-transaction.js';
export type { CallTrace, StateAccess } from './calls/trace.js';
export type { StateReport } from './calls/changes.js';
export type { CostReport } from './costs/report.js';
export type { CostRise, CostTable, FunctionCost } from './costs/table.js';
export type { DecodedValue, ValueInput } from './aleo/values/types.js';
export type { WaitOptions, WaitReport } from './calls/wait.js';
export type { Checkpoint } from './operations/checkpoints.js';
export type * from './calls/typed.js';
export type { TypesOptions, TypesReport } from './setup/declarations.js';
export type { WatchRound } from './watch/rounds.js';
export type { WatchOptions } from './watch/upgrades.js';
export type { CommitteeMember, StakeChange, StakeReport } from './stake/report.js';
export type { AddNodeOptions } from './operations/membership.js';
export type { BondOptions, StakeControls, StakeOptions } from './operations/stake.js';
export type { Release } from './deploy/endpoint-plan.js';
export type { EntryInput } from './calls/entries-to-set.js';
export type { SetReport } from './operations/state.js';
export type { ForkedProgram, ForkStatus } from './fork/forked.js';
