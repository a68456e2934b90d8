import { shown } from '../aleo/values/literals.js';
import { fitEntries, type EntryInput } from '../calls/entries-to-set.js';
import { DevnetError } from '../errors.js';
import { operation } from './operation.js';

export interface SetReport {
  /** How many entries were set or removed. */
  count: number;
}

export const set = operation({}, async (network, _, given: readonly EntryInput[]): Promise<SetReport> => {
  if (!Array.isArray(given))
    throw new DevnetError('INVALID_CALL', `There is no list of entries in ${shown(given)}`, [
      'give a program, a mapping, a key and a value; or a list of { program, mapping, key, value }',
    ]);
  const session = await network.session();
  const entries = await fitEntries(session, given);
  if (entries.length > 0) await session.supervisor.setEntries({ entries, chainId: network.chainId });
  return { count: given.length };
});
