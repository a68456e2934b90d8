import * as z from 'zod';
import type { ScannedRecord } from './chain-records.js';
import { publicPartsOf } from './record-json.js';

const MAX_LIST = 10_000;
const USUAL_PAGE_SIZE = 1000;

export const STRINGS = z.array(z.string()).max(MAX_LIST);
const names = z.union([z.string().transform((name) => [name]), STRINGS]).nullish();
const whole = z.int().nonnegative().nullish();
const fields = z.record(z.string(), z.boolean().nullish()).nullish();
const search = { unspent: z.boolean().nullish(), nonces: STRINGS.nullish() };

/** The SDK's types have the plurals, and its own searches for credits send the singulars. */
export const FILTER = z.object({
  ...{ program: names, programs: names, record: names, records: names, function: names, functions: names },
  ...{ commitments: names, start: whole, end: whole, page: whole, results_per_page: z.int().positive().nullish() },
  ...search,
  response: fields,
});

export const OWNED_FILTER = z.object({ uuid: z.string(), filter: FILTER.nullish(), responseFilter: fields, ...search });

type Filter = z.infer<typeof FILTER>;

/** An empty list asks for nothing in particular. */
function among(...lists: (string[] | null | undefined)[]): (name: string) => boolean {
  const wanted = new Set(lists.flatMap((list) => list ?? []));
  return (name) => wanted.size === 0 || wanted.has(name);
}

/** Gives the page that a filter asks for, or all that match if it asks for none. */
export function select<Each extends ScannedRecord>(records: Each[], filter: Filter): Each[] {
  const { start, end, page, results_per_page: pageSize } = filter;
  const isProgram = among(filter.program, filter.programs);
  const isName = among(filter.record, filter.records);
  const isFunction = among(filter.function, filter.functions);
  const isCommitment = among(filter.commitments);
  const taken = new Set(filter.nonces);
  const matches = records.filter(
    (each) =>
      each.height >= (start ?? 0) &&
      each.height <= (end ?? Infinity) &&
      isProgram(each.program) &&
      isName(each.name) &&
      isFunction(each.function) &&
      isCommitment(each.commitment) &&
      !(taken.size > 0 && taken.has(publicPartsOf(each.ciphertext).nonce)),
  );
  const size = pageSize ?? (typeof page === 'number' ? USUAL_PAGE_SIZE : matches.length);
  const first = (page ?? 0) * size;
  return matches.slice(first, first + size);
}
