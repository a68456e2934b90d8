import { Refusal } from '../../router.js';
import type { PastTransaction, TransactionRow } from './history.js';
import { choiceIn, limitIn } from './query.js';

// Every list here comes newest first.

type Transactions = AsyncIterable<PastTransaction>;

interface Call {
  transitionId: string;
  row: {
    transaction_id: string;
    function_id: string;
    block_number: number;
    block_timestamp: string;
    status: TransactionRow['status'];
  };
}

export async function firstRows<Row>(items: AsyncIterable<{ row: Row }>, limit: number): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const { row } of items) if (rows.push(row) === limit) break;
  return rows;
}

/** Gives a program's deployments, and the transactions that call it at any depth. */
export async function* transactionsOf(program: string, transactions: Transactions): Transactions {
  for await (const each of transactions)
    if (each.row.program_id === program || each.calls.some((call) => call.program === program)) yield each;
}

export async function* callsOf(program: string, transactions: Transactions): AsyncIterable<Call> {
  for await (const { row, calls } of transactions) {
    const { id, block_height: height, block_timestamp: time, status } = row;
    for (const call of calls.filter((each) => each.program === program).reverse())
      yield {
        transitionId: call.id,
        row: { transaction_id: id, function_id: call.function, block_number: height, block_timestamp: time, status },
      };
  }
}

/** `next` leads to older calls, and `sort` orders the calls within their page. */
export async function pageOf(calls: AsyncIterable<Call>, query: URLSearchParams): Promise<unknown> {
  const limit = limitIn(query, 20, 50);
  const isAscending = choiceIn(query, 'sort', 'desc', 'asc') === 'asc';
  const cursor = query.get('cursor_transition_id');
  const goesBack = choiceIn(query, 'direction', 'next', 'prev') === 'prev' && cursor !== null;
  if (cursor === null && query.has('cursor_block_number'))
    throw new Refusal(400, 'cursor_block_number needs cursor_transition_id');

  const seen: Call[] = [];
  let start = cursor === null ? 0 : undefined;
  let end = cursor === null ? limit : Infinity;
  for await (const call of calls) {
    if (call.transitionId === cursor) {
      end = goesBack ? seen.length : seen.length + 1 + limit;
      start = Math.max(end - limit, 0);
    }
    // One call past the page shows that there is another.
    if (seen.push(call) > end) break;
  }
  if (start === undefined)
    throw new Refusal(400, 'The cursor names no call of this program on this chain. After a revert, begin without one');

  const page = seen.slice(start, end);
  const cursorAt = (call?: Call): object | null =>
    call ? { block_number: call.row.block_number, transition_id: call.transitionId } : null;
  return {
    prev_cursor: start > 0 ? cursorAt(page[0]) : null,
    next_cursor: seen.length > end ? cursorAt(page.at(-1)) : null,
    calls: (isAscending ? page.toReversed() : page).map(({ row }) => row),
  };
}

/** Counts by the day in UTC, and leaves out the days without a transaction. */
export async function countPerDay(transactions: Transactions): Promise<{ day: string; count: number }[]> {
  const counts = new Map<string, number>();
  for await (const { row } of transactions) {
    const day = new Date(Number(row.block_timestamp) * 1000).toISOString().replace(/T.*/, 'T00:00:00.000Z');
    counts.set(day, (counts.get(day) ?? 0) + 1);
  }
  return [...counts].map(([day, count]) => ({ day, count }));
}
