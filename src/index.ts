export { Devnet, type NodeControls, type Snapshots } from './devnet.js';
export { check, doctor, init, installEngine, listEngines, writeTypes } from './api/tools.js';
export { DevnetError, ERROR_CODES, type ErrorCode } from './errors.js';
export { formatLogLine } from './engines/log-grammar.js';
export { quorumLossWarning } from './network/health.js';
export { emptyModel, reduce, type MonitorModel } from './monitor/model.js';

export { decode, field } from './api/values.js';
export type * from './api/types.js';
export type { EndpointOption } from './api/endpoints.js';
export type { Release } from './deploy/release.js';
