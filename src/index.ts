export { Devnet, type NodeControls, type Snapshots } from './devnet.js';
export { check, decode, doctor, field, init, installEngine, listEngines, writeTypes } from './tools.js';
export { DevnetError, ERROR_CODES, type ErrorCode } from './errors.js';
export { formatLogLine } from './engines/log-format.js';
export { quorumLossWarning } from './health/health.js';
export { emptyModel, reduce, type MonitorModel } from './monitor/model.js';

export type * from './public-types.js';
