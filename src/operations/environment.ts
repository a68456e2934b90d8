import { environmentOf } from '../setup/environment.js';
import { operation } from './operation.js';

export const env = operation({}, async (network) => environmentOf(await (await network.supervisor()).status()));
