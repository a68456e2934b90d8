import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseJson } from '../chain/client.js';
import { FORK_FILE, ledgerIn } from '../engines/ledger.js';
import { DevnetError } from '../errors.js';
import { fileStamp } from '../fork/file-stamp.js';
import type { ForkedPrograms } from '../fork/forked.js';
import { readSetEntries, SET_ENTRIES_FILE, type SetEntries } from '../storage/set-entries.js';
import { shownPath } from '../support/files.js';
import type { Backend } from './backend.js';

const FORMAT = 1;

/** `fork.json`: what one chain has taken from its origin. */
export interface ForkNote {
  origin?: string;
  programs: ForkedPrograms;
  /** The ledger's own value counts for these slots, so they are never fetched again. */
  seen: ReadonlySet<string>;
  /** Reads have shown these values of the origin, which the ledger does not hold yet. */
  unwritten: ReadonlyMap<string, string | null>;
  /** The addresses that `newSigner` made. */
  fresh: ReadonlySet<string>;
}

export const EMPTY_NOTE: ForkNote = { programs: {}, seen: new Set(), unwritten: new Map(), fresh: new Set() };

interface NoteJson extends Pick<ForkNote, 'origin' | 'programs'> {
  format: number;
  seen: string[];
  unwritten: [string, string | null][];
  fresh: string[];
}

/** Gives the note as `LedgerAccess.write` takes it. */
export function asNotes({ origin, programs, seen, unwritten, fresh }: ForkNote): Record<string, string> {
  const json: NoteJson = {
    format: FORMAT,
    origin,
    programs,
    seen: [...seen],
    unwritten: [...unwritten],
    fresh: [...fresh],
  };
  return { [FORK_FILE]: JSON.stringify(json) };
}

function parseNote(path: string): ForkNote {
  const { format, origin, programs, seen, unwritten, fresh } = Object(
    parseJson(readFileSync(path, 'utf8')),
  ) as NoteJson;
  if (format === FORMAT && programs && [seen, unwritten, fresh].every(Array.isArray))
    return { origin, programs, seen: new Set(seen), unwritten: new Map(unwritten), fresh: new Set(fresh) };
  const isNewer = format > FORMAT;
  throw new DevnetError('STORAGE_DAMAGED', `${shownPath(path)} is ${isNewer ? 'from a newer release' : 'damaged'}`, [
    isNewer ? 'update aleo-devnet' : 'restore a snapshot, or start with --clear-storage',
  ]);
}

/** Reads a note again only when it has changed, as it does with a revert. */
export class NoteReader {
  private last?: { stamp: string; note: ForkNote };

  /** `chainDir` is one node's folder. It gives undefined for a chain that has no note. */
  read(chainDir: string): ForkNote | undefined {
    const path = join(ledgerIn(chainDir), FORK_FILE);
    const stamp = fileStamp(path);
    if (stamp === undefined) return undefined;
    if (stamp !== this.last?.stamp) this.last = { stamp, note: parseNote(path) };
    return this.last.note;
  }
}

/** The notes in the ledger of a running network. */
export class ForkNotes {
  private readonly reader = new NoteReader();
  private lastSet?: { stamp?: string; slots: SetEntries };

  constructor(private readonly backend: Pick<Backend, 'folder' | 'nodes' | 'plan'>) {}

  /** It is undefined for a network that is no fork. A snapshot of a fork makes any network one. */
  get note(): ForkNote | undefined {
    return this.reader.read(this.chainDir) ?? (this.backend.plan.manifest.fork && EMPTY_NOTE);
  }

  get setSlots(): SetEntries {
    const stamp = fileStamp(join(ledgerIn(this.chainDir), SET_ENTRIES_FILE));
    if (!this.lastSet || this.lastSet.stamp !== stamp) this.lastSet = { stamp, slots: readSetEntries(this.chainDir) };
    return this.lastSet.slots;
  }

  private get chainDir(): string {
    const { folder, nodes } = this.backend;
    return folder.chainOf(nodes.ids[0]?.name ?? '');
  }
}
