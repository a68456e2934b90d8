export { Devnet, type NodeControls, type Snapshots } from './devnet.js';
export { check, doctor, init, installEngine, listEngines, writeTypes } from './tools.js';
export { DevnetError, ERROR_CODES, type ErrorCode } from './errors.js';
export { formatLogLine } from './engines/log-grammar.js';
export { quorumLossWarning } from './health/health.js';
export { emptyModel, reduce, type MonitorModel } from './monitor/model.js';

export { decode, field } from './operations/values.js';
export type * from './public-types.js';
export type { EndpointOption } from './operations/reads.js';
export type { Release } from './deploy/release.js';
