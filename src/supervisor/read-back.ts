import { decodeLiteral } from '../aleo/values/literals.js';
import { STRING } from '../aleo/values/parse.js';
import type { ChainClient } from '../chain/client.js';
import type { Entry } from '../engines/mapping-storage.js';
import { DevnetError, messageOf } from '../errors.js';
import { slotOf } from '../storage/set-entries.js';
import { mapLimited } from '../support/async.js';

/** With more entries of one mapping than this, it is quicker to list the mapping. */
const FEW_ENTRIES = 100;
const READS_AT_ONCE = 8;
const STRINGS = new RegExp(STRING, 'g');

/** The VM prints a string without its escapes, and the client may then space it otherwise. */
const unspaced = (text: string): string => text.replace(/\s/g, '');
const asPrinted = (text: string): string =>
  unspaced(text.replace(STRINGS, (quoted) => `"${decodeLiteral(quoted) as string}"`));

/** Finds an entry for which a node has another value, or none that it can read, and says what it has. */
async function firstDifference(client: ChainClient, entries: Entry[]): Promise<string | undefined> {
  const byMapping = new Map<string, Entry[]>();
  for (const entry of entries) {
    const name = `${entry.program}/${entry.mapping}`;
    const group = byMapping.get(name) ?? [];
    byMapping.set(name, group);
    group.push(entry);
  }
  for (const [name, group] of byMapping) {
    const [program = '', mapping = ''] = name.split('/');
    // If one entry spoils the list, reading each tells which.
    const all = group.length > FEW_ENTRIES && (await client.mappingEntries(program, mapping).catch(() => undefined));
    const listed = all ? new Map(all.map(([key, value]) => [unspaced(key), value])) : undefined;
    const differences = await mapLimited(group, READS_AT_ONCE, async (entry) => {
      try {
        const { key, value } = entry;
        const held = listed ? (listed.get(asPrinted(key)) ?? null) : await client.mapping(program, mapping, key);
        const isSame = (held && unspaced(held)) === (value && asPrinted(value));
        return isSame ? undefined : `${slotOf(entry)} reads as ${held ?? 'absent'}, not ${value ?? 'absent'}`;
      } catch (error) {
        return `${slotOf(entry)} cannot be read (${messageOf(error)})`;
      }
    });
    const first = differences.find(Boolean);
    if (first) return first;
  }
  return undefined;
}

/** Says whether a node surely has these entries. Strings are compared without their spaces, so one is never sure. */
export async function holdsAlready(client: ChainClient, entries: Entry[]): Promise<boolean> {
  if (entries.length > FEW_ENTRIES || entries.some(({ value }) => value?.includes('"'))) return false;
  return (await firstDifference(client, entries)) === undefined;
}

export async function readBack(client: ChainClient, entries: Entry[]): Promise<void> {
  const difference = await firstDifference(client, entries);
  if (!difference) return;
  throw new DevnetError('NODE_FAILED', `Nothing was set, since the node did not take an entry: ${difference}`, [
    'check that each address, group and signature in it is a real one',
  ]);
}
