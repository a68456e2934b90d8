import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ledgerIn } from '../engines/ledger.js';
import { writeEntries, type Entry, type LedgerKind } from '../engines/mapping-storage.js';
import { DevnetError, messageOf } from '../errors.js';
import { isFile, shownPath, writeAtomically } from '../support/files.js';
import type { SetEntries } from '../transactions/set-writes.js';

/** This note lists what was written from outside a block. It lies in the ledger's folder, and so in each copy. */
export const SET_ENTRIES_FILE = 'set-entries.json';
const FORMAT = 1;

export type { SetEntries };

export function slotOf({ program, mapping, key }: Entry): string {
  return `${program}/${mapping}[${key}]`;
}

const fileIn = (chainDir: string): string => join(ledgerIn(chainDir), SET_ENTRIES_FILE);

/** `chainDir` is a node's folder. */
export function readSetEntries(chainDir: string): SetEntries {
  const file = fileIn(chainDir);
  if (!isFile(file)) return new Map();
  try {
    const { format, slots } = JSON.parse(readFileSync(file, 'utf8')) as { format: number; slots: object };
    if (format !== FORMAT) throw new Error(`it has format ${format}`);
    return new Map(Object.entries(slots));
  } catch (error) {
    throw new DevnetError('STORAGE_DAMAGED', `${shownPath(file)} cannot be read: ${messageOf(error)}`, [
      'update aleo-devnet if a newer one wrote it; or else restore a snapshot, or start with --clear-storage',
    ]);
  }
}

/** Gives the text of a ledger's note, with these entries added. */
export function noteWith(chainDir: string, entries: Entry[], height: number): string {
  const slots = readSetEntries(chainDir);
  for (const entry of entries) {
    const [slot, { value, fetched }] = [slotOf(entry), entry];
    // No block saw a value that was replaced at its own height.
    const earlier = (slots.get(slot) ?? []).filter((write) => write.fetched || write.height !== height);
    slots.set(slot, [...earlier, { height, value, fetched }]);
  }
  return `${JSON.stringify({ format: FORMAT, slots: Object.fromEntries(slots) })}\n`;
}

/** Writes and notes entries in a staged node's folder, which no node has open. `height` is that of its last block. */
export async function addEntries(chainDir: string, kind: LedgerKind, entries: Entry[], height: number): Promise<void> {
  await writeEntries(chainDir, kind, entries);
  await writeAtomically(fileIn(chainDir), noteWith(chainDir, entries, height));
}
