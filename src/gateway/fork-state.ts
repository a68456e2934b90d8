import { CREDITS } from '../aleo/bytecode/program.js';
import { fitValue } from '../aleo/values/fit.js';
import { programIdsIn } from '../aleo/values/spelling.js';
import { signatureOn, type Signature } from '../calls/signatures.js';
import { BALANCES, partsOf } from '../calls/write-log.js';
import type { ChainClient } from '../chain/client.js';
import { developmentAccounts } from '../config/accounts.js';
import type { Entry } from '../engines/mapping-storage.js';
import { DevnetError, hasCode, ignoring } from '../errors.js';
import type { ForkedPrograms } from '../fork/forked.js';
import type { Origin } from '../fork/origin.js';
import { mapLimited } from '../support/async.js';
import { shownPath } from '../support/files.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';
import type { LedgerAccess } from './backend.js';
import { asNotes, type ForkNote } from './fork-note.js';

const REQUESTS_AT_ONCE = 5;

type Values = Map<string, string | null>;
export type MappingTypes = Pick<Signature, 'inputs' | 'outputs'>;

let developmentBalances: Set<string> | undefined;

/** What a chain has seen, and what it has around it. */
export interface ForkedChain {
  note: ForkNote;
  /** The chain's own values count for these slots too: those that users have set, and the validators' balances. */
  isOwn(slot: string): boolean;
  origin: Origin;
}

/** Says whether the origin's value counts for a slot, if the origin has its mapping. */
export function isUnseen({ note, isOwn }: ForkedChain, slot: string): boolean {
  developmentBalances ??= new Set(developmentAccounts().map(({ address }) => `${BALANCES}[${address}]`));
  const isForked = slot.startsWith(`${BALANCES}[`)
    ? !developmentBalances.has(slot)
    : isForkedId(note.programs, partsOf(slot).program);
  return isForked && !note.seen.has(slot) && !isOwn(slot);
}

function isForkedId(programs: ForkedPrograms, id: string): boolean {
  return id !== CREDITS && Object.hasOwn(programs, id);
}

/** A mapping that an upgrade has added here is not forked. */
export async function isForkedMapping({ note, origin }: ForkedChain, id: string, mapping: string): Promise<boolean> {
  if (!isForkedId(note.programs, id)) return `${id}/${mapping}` === BALANCES;
  const there = await origin.program(id, note.programs[id]?.edition);
  if (there) return there.text.includes(`\nmapping ${mapping}:`);
  throw new DevnetError('FORK_FAILED', `This chain has forked ${id}, which ${origin.name} does not have`, [
    'start it with the --fork that it was made with',
  ]);
}

/** The ledger takes any bytes, so what comes from outside is held against the mapping's types first. */
export function checkedEntry(slot: string, value: string | null, types: MappingTypes, origin: Origin): Entry {
  const { program, mapping, key } = partsOf(slot);
  const [[keyType], [valueType]] = [types.inputs, types.outputs];
  try {
    const fitted = keyType && fitValue(key, keyType, 'Its key');
    if (fitted !== key) throw new DevnetError('INVALID_CALL', `Its key must be written ${fitted}`);
    const stored = value === null || !valueType ? null : fitValue(value, valueType, 'Its value');
    const [id] = programIdsIn(`${key} ${stored}`);
    if (id) throw new DevnetError('INVALID_CALL', `It must hold the address of ${id}, and not its id`);
    return { program, mapping, key, value: stored };
  } catch (error) {
    if (!hasCode(error, 'INVALID_CALL')) throw error;
    const { file } = origin.settings;
    const source = file && slot in origin.values() ? `the fork file ${shownPath(file)}` : 'its origin';
    throw new DevnetError('FORK_FAILED', `The fork cannot take ${slot} from ${source}. ${error.message}`, [
      'correct or remove that entry in the fork file, or check that --fork names the network that the program came from',
    ]);
  }
}

export function withSeen(note: ForkNote, slots: Iterable<string>): ForkNote {
  const seen = new Set([...note.seen, ...slots]);
  return { ...note, seen, unwritten: new Map([...note.unwritten].filter(([slot]) => !seen.has(slot))) };
}

/** The state of a running fork, for one turn of `LedgerAccess.exclusively`. */
export class ForkState {
  /** These keys are hashes of fresh addresses. */
  readonly freshSlots = new Set<string>();

  constructor(
    readonly chain: ForkedChain,
    readonly client: ChainClient,
    readonly programs: ChainPrograms,
    private readonly ledger: Pick<LedgerAccess, 'write'>,
  ) {}

  readonly holdsFresh = (text: string): boolean =>
    (text.match(/aleo1\w{58}/g) ?? []).some((address) => this.chain.note.fresh.has(address));

  /** Gives undefined where the ledger's own value counts. */
  async fromOrigin(slot: string): Promise<string | null | undefined> {
    const { chain } = this;
    if (!isUnseen(chain, slot)) return undefined;
    const { program, mapping } = partsOf(slot);
    if (!(await isForkedMapping(chain, program, mapping))) return undefined;
    if (this.holdsFresh(slot) || this.freshSlots.has(slot)) return null;
    const shown = chain.note.unwritten.get(slot);
    if (shown !== undefined) return shown;
    const types = await signatureOn(this.programs, program, 'mapping', mapping);
    // The key is checked before it is fetched, so that a bad one never gets into the fork file.
    checkedEntry(slot, null, types, chain.origin);
    return checkedEntry(slot, await chain.origin.value(slot), types, chain.origin).value;
  }

  /** Leaves out the slots whose programs are not on the chain, and those whose values do not fit. It refuses a bad key. */
  async usable(slots: string[]): Promise<string[]> {
    const usable: string[] = [];
    for (const slot of slots) {
      const value = await this.fromOrigin(slot).catch(async (error: unknown) => {
        if (hasCode(error, 'PROGRAM_NOT_FOUND', 'INVALID_CALL')) return;
        if (!hasCode(error, 'FORK_FAILED')) throw error;
        const { program, mapping } = partsOf(slot);
        const types = await signatureOn(this.programs, program, 'mapping', mapping).catch(ignoring('INVALID_CALL'));
        if (types) checkedEntry(slot, null, types, this.chain.origin);
      });
      if (value !== undefined) usable.push(slot);
    }
    return usable;
  }

  async read(slot: string): Promise<string | null> {
    const value = await this.fromOrigin(slot);
    return value === undefined ? this.client.slot(slot) : value;
  }

  /** Keeps a value that a read shows, so that the read needs no restart. */
  async remember(slot: string, value: string | null): Promise<void> {
    const { note } = this.chain;
    if (note.unwritten.has(slot)) return;
    if (value === (await this.client.slot(slot))) return this.write([], withSeen(note, [slot]));
    await this.write([], { ...note, unwritten: new Map(note.unwritten).set(slot, value) });
  }

  /** Makes the ledger hold the origin's values of the unseen slots among these, in one write. */
  async bringIn(slots: Iterable<string>): Promise<void> {
    const values: Values = new Map();
    const differing: Values = new Map();
    await mapLimited([...new Set(slots)], REQUESTS_AT_ONCE, async (slot) => {
      const value = await this.fromOrigin(slot);
      if (value === undefined) return;
      values.set(slot, value);
      if (value !== (await this.client.slot(slot))) differing.set(slot, value);
    });
    if (values.size === 0) return;
    const { note } = this.chain;
    // The nodes must restart anyway, so what reads have shown goes along.
    if (differing.size > 0)
      for (const [slot, value] of note.unwritten) if (isUnseen(this.chain, slot)) differing.set(slot, value);
    const entries = [...differing].map(([slot, value]) => ({ ...partsOf(slot), value, fetched: true }));
    await this.write(entries, withSeen(note, [...values.keys(), ...differing.keys()]));
  }

  async write(entries: Entry[], note: ForkNote): Promise<void> {
    await this.ledger.write(entries, asNotes(note));
    this.chain.note = note;
  }
}
