import { CREDITS } from '../aleo/bytecode/program.js';
import { LENGTH_KEY, ONLY_KEY } from '../aleo/storage-variables.js';
import { fitValue } from '../aleo/values/fit.js';
import { shown } from '../aleo/values/literals.js';
import { isStruct } from '../aleo/values/parse.js';
import { withAddresses } from '../aleo/values/spelling.js';
import type { ValueInput } from '../aleo/values/types.js';
import { DevnetError } from '../errors.js';
import { chooseFrom } from '../support/words.js';
import type { Session } from '../transactions/chain.js';
import { indexOf, keyIn, storeOf, type Store } from './reads.js';

/** An entry of a mapping, a storage variable, which takes no key, or an element of a vector. */
export interface EntryInput {
  program: string;
  mapping: string;
  key?: ValueInput | null;
  /** Null removes the entry. */
  value: ValueInput | null;
}

/** An entry under the name of the mapping that really holds it, in the chain's spelling. */
interface Fitted {
  program: string;
  mapping: string;
  key: string;
  value: string | null;
}

const FIELDS = ['program', 'mapping', 'key', 'value'];
/** Each block holds these against its committee, and fails if they differ. */
const COMMITTEE_MAPPINGS = ['committee', 'delegated', 'bonded', 'metadata'];

function assertEntry(entry: unknown): asserts entry is EntryInput {
  const refusal = (problem: string, fix = 'give { program, mapping, key, value }'): DevnetError =>
    new DevnetError('INVALID_CALL', `The entry ${problem}`, [fix]);
  if (!isStruct(entry)) throw refusal(`is ${shown(entry)}`);
  const stray = Object.keys(entry).find((name) => !FIELDS.includes(name));
  if (stray !== undefined) throw refusal(`has no field "${shown(stray)}"`, chooseFrom(stray, FIELDS));
  if (typeof entry.program !== 'string' || typeof entry.mapping !== 'string')
    throw refusal('lacks its program or its mapping');
  if (entry.value === undefined) throw refusal('lacks a value', 'give one, or null to remove the entry');
}

/** Fits entries in order, so that each sees the length that earlier ones have given a vector. */
class Fitter {
  private readonly stores = new Map<string, Store>();
  private readonly lengths = new Map<string, number>();
  private readonly addresses = new Map<string, string>();

  constructor(private readonly session: Session) {}

  async fit(entry: unknown): Promise<Fitted[]> {
    assertEntry(entry);
    const store = await this.storeFor(entry);
    const { programId: program, subject, outputs } = store.signature;
    const key = await this.withAddresses(keyIn(store, entry.key));
    const text = outputs.map(
      (type) => entry.value !== null && fitValue(entry.value, type, `The value of ${subject}`),
    )[0];
    const value = text ? await this.withAddresses(text) : null;
    const { values, lengths, isLength } = store;
    if (!lengths) return [{ program, mapping: values, key, value }];

    const vector = `${program}/${values}`;
    const resized = (length: string | null): Fitted => {
      this.lengths.set(vector, indexOf(length ?? '0u32'));
      return { program, mapping: lengths, key: ONLY_KEY, value: length };
    };
    if (isLength) return [resized(value)];
    const length = this.lengths.get(vector) ?? indexOf((await store.length?.()) ?? '0u32');
    this.lengths.set(vector, length);
    if (value === null)
      throw new DevnetError('INVALID_CALL', `${subject} is a vector, which cannot have a gap`, [
        `shorten it by setting ${entry.mapping}.${LENGTH_KEY}`,
      ]);
    if (indexOf(key) > length)
      throw new DevnetError('INVALID_CALL', `${subject} has the length ${length}, so ${key} would leave a gap`, [
        `set the index ${length}u32 to add an element`,
      ]);
    const element = { program, mapping: values, key, value };
    return indexOf(key) < length ? [element] : [element, resized(`${length + 1}u32`)];
  }

  private async storeFor({ program, mapping, key }: EntryInput): Promise<Store> {
    const name = `${program} ${mapping} ${key === LENGTH_KEY}`;
    const store = this.stores.get(name) ?? (await storeOf(this.session, program, mapping, key));
    this.stores.set(name, store);
    if (store.signature.programId !== CREDITS || !COMMITTEE_MAPPINGS.includes(store.values)) return store;
    throw new DevnetError(
      'UNSUPPORTED',
      `${store.signature.subject} holds the committee, and a chain whose committee was set makes no more blocks`,
      ['move stake with `aleo-devnet stake`'],
    );
  }

  private withAddresses(text: string): Promise<string> {
    return withAddresses(text, async (programId) => {
      const address = this.addresses.get(programId) ?? (await this.session.build('programAddress', { programId }));
      this.addresses.set(programId, address);
      return address;
    });
  }
}

/** Checks entries against their programs, and gives what is to be stored for them. */
export async function fitEntries(session: Session, entries: readonly unknown[]): Promise<Fitted[]> {
  const fitter = new Fitter(session);
  const fitted: Fitted[] = [];
  for (const [index, entry] of entries.entries()) {
    try {
      fitted.push(...(await fitter.fit(entry)));
    } catch (error) {
      if (!(error instanceof DevnetError) || entries.length === 1) throw error;
      throw error.reworded({ message: `Entry ${index + 1} of ${entries.length}: ${error.message}` });
    }
  }
  return fitted;
}
