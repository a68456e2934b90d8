export { Devnet, type AttachOptions, type NodeControls, type Snapshots } from './devnet.js';
export { check, doctor, init, installEngine, listEngines } from './api/tools.js';
export { DevnetError, ERROR_CODES, type ErrorCode } from './errors.js';
export { formatLogLine } from './engines/log-grammar.js';
export { quorumLossWarning } from './network/health.js';
export { emptyModel, reduce, type MonitorModel } from './monitor/model.js';

export type { AccountInfo, ChainEnvironment } from './api/connection.js';
export type { CallOptions } from './api/context.js';
export type { InstallOptions } from './api/engines.js';
export type { InitReport } from './api/init.js';
export type { LogOptions } from './api/logs.js';
export type { RunOptions, RunReport } from './api/run.js';
export type { StartOptions, StartReport } from './api/start/options.js';
export type { AccountReference } from './config/accounts.js';
export type { EngineKind, Location, NetworkName, NetworkOptions, RuntimeKind } from './config/options.js';
export type { AdvanceReport } from './api/advance.js';
export type { AdvanceTarget } from './config/heights.js';
export type { ExecuteOptions, ExecuteReport } from './calls/calls.js';
export type { DeployOptions, DeployReport } from './deploy/deploy.js';
export type { EngineInfo } from './engines/engine.js';
export type { LogLevel, LogLine } from './engines/log-grammar.js';
export type { PolicyKind, ProgramReport, ProgressEvent, StepReport, TransactionStatus } from './events.js';
export type {
  BlockSummary,
  CertificateSummary,
  MonitorEvent,
  NodeDetails,
  ProgramSummary,
  TransactionSummary,
} from './monitor/events.js';
export type { Proposal } from './monitor/proposals.js';
export type { Cell, Round } from './monitor/rounds.js';
export type { SnapshotInfo } from './network/snapshots/store.js';
export type { NetworkStatus, NodeState, NodeStatus } from './network/status.js';
export type { NodeAction } from './network/supervisor/protocol.js';
export type { CheckReport, ProgramCheck } from './programs/check.js';
export type { Finding } from './programs/upgrade/findings.js';
export type { ApplyReport } from './scenario/apply.js';
export type { Checkup } from './support/checkup.js';
