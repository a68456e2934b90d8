import { join } from 'node:path';
import { CREDITS, findComponent, parseProgram, type Program } from '../aleo/bytecode/program.js';
import { DeclaredTypes } from '../aleo/values/declared-types.js';
import { literal } from '../aleo/values/types.js';
import { partsOf } from '../calls/write-log.js';
import { ledgerIn } from '../engines/ledger.js';
import type { Entry, LedgerKind } from '../engines/mapping-storage.js';
import { ignoring } from '../errors.js';
import type { ForkedPrograms } from '../fork/forked.js';
import type { Origin } from '../fork/origin.js';
import { addEntries, readSetEntries, slotOf } from '../storage/set-entries.js';
import { writeAtomically } from '../support/files.js';
import { asNotes, EMPTY_NOTE, NoteReader } from './fork-note.js';
import { checkedEntry, isUnseen, withSeen, type MappingTypes } from './fork-state.js';

const BALANCE_TYPES = { inputs: [literal('address')], outputs: [literal('u64')] };

async function programsOf(origin: Origin, forked: ForkedPrograms): Promise<Map<string, Program>> {
  const programs = new Map<string, Program>();
  for (const [id, { edition }] of Object.entries(forked)) {
    const found = await origin.program(id, edition).catch(ignoring('FORK_FAILED'));
    if (found) programs.set(id, parseProgram(found.text, `${id} of the fork's origin`));
  }
  return programs;
}

/**
 * Puts a fork file's values into a staged node's folder, which no node has open. `height` is that of its last block.
 * `forked` names forked programs that are on that chain, beyond those in its note. A value that is left out here is
 * still brought in, or refused, when it is needed.
 */
export async function preloadFork(
  chainDir: string,
  kind: LedgerKind,
  height: number,
  origin: Origin,
  forked: ForkedPrograms = {},
): Promise<void> {
  const stored = new NoteReader().read(chainDir) ?? EMPTY_NOTE;
  const note = { ...stored, origin: origin.name ?? stored.origin, programs: { ...stored.programs, ...forked } };
  const set = readSetEntries(chainDir);
  const isNew = (slot: string): boolean =>
    isUnseen({ note, origin, isOwn: () => set.has(slot) }, slot) && !note.unwritten.has(slot);
  const values = Object.entries(origin.values()).filter(([slot]) => isNew(slot));
  const programs = values.length > 0 ? await programsOf(origin, note.programs) : new Map<string, Program>();
  const declared = new DeclaredTypes(programs);

  function typesOf(slot: string): MappingTypes | undefined {
    const { program: id, mapping } = partsOf(slot);
    const program = programs.get(id);
    const component = findComponent(program, 'mapping', mapping);
    try {
      return id === CREDITS ? BALANCE_TYPES : program && component && declared.signature(program, component);
    } catch {
      // The type is that of a program which is not forked.
      return undefined;
    }
  }
  const entries = values.flatMap(([slot, value]): Entry[] => {
    const types = typesOf(slot);
    if (!types) return [];
    // Nothing ever needs a bad key, so it is refused now.
    checkedEntry(slot, null, types, origin);
    try {
      return [{ ...checkedEntry(slot, value, types, origin), fetched: true }];
    } catch {
      // The value does not fit.
      return [];
    }
  });
  if (entries.length > 0) await addEntries(chainDir, kind, entries, height);
  for (const [name, text] of Object.entries(asNotes(withSeen(note, entries.map(slotOf)))))
    await writeAtomically(join(ledgerIn(chainDir), name), text);
}
