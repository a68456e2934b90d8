import { shown } from '../aleo/values/literals.js';
import { fitEntries, type EntryInput } from '../calls/entries-to-set.js';
import { DevnetError, hasCode } from '../errors.js';
import { operation } from './operation.js';

export interface SetReport {
  /** How many entries were set or removed. */
  count: number;
}

/** Says what became of the entries, if a node or the supervisor went away. */
function cutShort(outcome: string): (error: unknown) => never {
  return (error) => {
    if (!hasCode(error, 'REQUEST_FAILED', 'NODE_FAILED', 'SUPERVISOR_LOST')) throw error;
    const advice = error.code === 'REQUEST_FAILED' ? ['see `aleo-devnet status`'] : error.suggestions;
    throw error.reworded({
      message: `${outcome}. ${error.message}`,
      suggestions: [...advice, 'once the network runs, set the same entries again, which is safe'],
    });
  };
}

export const set = operation({}, async (network, _, given: readonly EntryInput[]): Promise<SetReport> => {
  if (!Array.isArray(given))
    throw new DevnetError('INVALID_CALL', `There is no list of entries in ${shown(given)}`, [
      'give a program, a mapping, a key and a value; or a list of { program, mapping, key, value }',
    ]);
  const session = await network.session();
  const entries = await fitEntries(session, given).catch(cutShort('Nothing was set'));
  if (entries.length > 0)
    await session.supervisor
      .setEntries({ entries, chainId: network.chainId })
      .catch(cutShort('The set was cut short, so either all of its entries were written or none'));
  return { count: given.length };
});
