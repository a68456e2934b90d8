import * as z from 'zod';
import { InvalidValue, parseValue, printParsed } from '../aleo/values/parse.js';
import { programIdsIn, respelled } from '../aleo/values/spelling.js';
import { NETWORKS, type NetworkName } from '../config/options.js';
import { DevnetError, messageOf } from '../errors.js';
import { Queue } from '../support/async.js';
import { shownPath, writeJson } from '../support/files.js';
import { withLock } from '../support/lock.js';
import { hasForeignBytes, NOT_UNICODE, readUserText } from '../support/user-text.js';
import { fileStamp } from './file-stamp.js';

const FORMAT = 1;
const MAX_BYTES = 200_000_000;
const LOCK_TIMEOUT_MS = 30_000;

const programSchema = z.strictObject({
  /** The newest edition when that was first asked for, or null if the origin had no such program. */
  latest: z.int().min(0).nullable().optional(),
  editions: z.record(z.string().regex(/^\d+$/), z.array(z.string()).nullable()),
});

const fileSchema = z.strictObject({
  format: z.literal(FORMAT),
  origin: z.string(),
  network: z.enum(NETWORKS),
  programs: z.record(z.string().regex(/^\w+\.aleo$/), programSchema),
  values: z.record(z.string().regex(/^\w+\.aleo\/\w+\[.+\]$/s), z.string().nullable()),
});

/** What an origin has answered. Null stands for what it does not have. */
export type Fetched = Pick<z.infer<typeof fileSchema>, 'programs' | 'values'>;

function sorted<Value>(record: Record<string, Value>): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Where both have an answer, that of `first` stays. */
export function merged(first: Fetched, second: Partial<Fetched>): Fetched {
  const programs = { ...first.programs };
  for (const [id, { latest, editions }] of Object.entries(second.programs ?? {})) {
    const kept = programs[id];
    programs[id] = {
      latest: kept?.latest === undefined ? latest : kept.latest,
      editions: { ...editions, ...kept?.editions },
    };
  }
  return { programs, values: { ...second.values, ...first.values } };
}

function inOrder({ programs, values }: Fetched): Fetched {
  return { programs: sorted(programs), values: sorted(values) };
}

/** A key in another spelling would never be found, and its entry would be passed over in silence. */
function problemWithKey(slot: string): string | undefined {
  const key = slot.slice(slot.indexOf('[') + 1, -1);
  const [id] = programIdsIn(key);
  if (id) return `must hold the address of ${id}, and not its id`;
  try {
    const stored = respelled(printParsed(parseValue(key)));
    return stored === key ? undefined : `must be written ${stored}`;
  } catch (error) {
    if (error instanceof InvalidValue) return error.message;
    throw error;
  }
}

/** The file of `--fork-file`. Several networks may share it, and it only ever grows. */
export class ForkFile {
  private last: { stamp?: string; origin?: string; fetched: Fetched } = { fetched: { programs: {}, values: {} } };
  private unsaved?: Fetched;
  private readonly saves = new Queue();

  constructor(
    readonly path: string,
    /** The origin that the user named, if any. */
    private readonly named: string | undefined,
    private readonly network: NetworkName,
  ) {}

  get origin(): string | undefined {
    this.read();
    return this.last.origin;
  }

  /** It gives the same object for as long as the file is unchanged. */
  read(): Fetched {
    const stamp = fileStamp(this.path);
    if (stamp === undefined && this.named !== undefined && this.last.stamp === undefined) return this.last.fetched;
    if (stamp !== undefined && stamp === this.last.stamp) return this.last.fetched;
    const text = stamp === undefined ? '' : readUserText(this.path, MAX_BYTES);
    if (text.trim() === '' && this.named === undefined) {
      const problem = stamp === undefined ? 'does not exist' : 'is empty';
      throw this.refusal(problem, 'check the path, or start once with --fork URL too, which fills it');
    }
    const { origin, programs = {}, values = {} } = text.trim() === '' ? {} : this.parse(text);
    this.last = { stamp, origin, fetched: { programs, values } };
    return this.last.fetched;
  }

  /** Answers that come at about the same time are saved together. */
  add(news: Partial<Fetched>): Promise<void> {
    this.unsaved = merged(this.unsaved ?? { programs: {}, values: {} }, news);
    return this.saves.run(async () => {
      if (this.unsaved) await withLock(`${this.path}.lock`, { timeoutMs: LOCK_TIMEOUT_MS }, () => this.save());
    });
  }

  private async save(): Promise<void> {
    const { unsaved, named: origin, network } = this;
    const before = inOrder(this.read());
    const after = inOrder(merged(before, unsaved ?? {}));
    if (JSON.stringify(after) !== JSON.stringify(before)) {
      await writeJson(this.path, { format: FORMAT, origin, network, ...after });
      this.last = { stamp: fileStamp(this.path), origin, fetched: after };
    }
    if (this.unsaved === unsaved) this.unsaved = undefined;
  }

  private parse(text: string): Partial<z.infer<typeof fileSchema>> {
    const repair = 'correct it, or delete it and start with --fork URL, which makes it again';
    let json: unknown;
    try {
      json = JSON.parse(text);
    } catch (error) {
      const hasConflict = /^<{7} /m.test(text);
      throw this.refusal(hasConflict ? 'holds a merge conflict' : `is not JSON: ${messageOf(error)}`, repair);
    }
    const { format } = Object(json) as { format?: unknown };
    if (typeof format === 'number' && format > FORMAT)
      throw this.refusal(`has format ${format}, and this release reads ${FORMAT}`, 'update aleo-devnet');
    if (format === undefined) throw this.refusal('has no "format", so it is some other file', 'name another file');
    const { data, error } = fileSchema.safeParse(json);
    if (!data) {
      const [{ path = [], message = '' } = {}] = error.issues;
      throw this.refusal(`is wrong at ${path.join(' > ') || 'its top'}: ${message}`, repair);
    }
    const foreign = Object.entries(data.values).find(([slot, value]) => hasForeignBytes(slot + value));
    if (foreign) throw this.refusal(`is wrong at ${foreign[0]}`, NOT_UNICODE);
    for (const slot of Object.keys(data.values)) {
      const problem = problemWithKey(slot);
      if (problem) throw this.refusal(`is wrong at ${slot}: its key ${problem}`, 'correct or remove that entry');
    }
    const another = 'or name another file';
    if (data.network !== this.network)
      throw this.refusal(
        `is for ${data.network}, and this is ${this.network}`,
        `use --network ${data.network}, ${another}`,
      );
    if (this.named !== undefined && data.origin !== this.named)
      throw this.refusal(`is from ${data.origin}, and not from ${this.named}`, `fork ${data.origin}, ${another}`);
    return data;
  }

  private refusal(problem: string, fix: string): DevnetError {
    return new DevnetError('FORK_FAILED', `The fork file ${shownPath(this.path)} ${problem}`, [fix]);
  }
}
