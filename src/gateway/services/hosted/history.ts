import { integerOf } from '../../../aleo/values/text.js';
import { subjectIn, type Block, type ConfirmedTransaction } from '../../../chain/blocks.js';
import { MAX_BLOCKS_PER_REQUEST, type ChainClient } from '../../../chain/client.js';
import { DevnetError } from '../../../errors.js';
import { Queue } from '../../../support/async.js';

/** A search goes back through this many blocks and transitions, counted together. */
const MAX_SEARCHED = 100_000;

/** A transaction's row has the hosted API's names. */
export interface TransactionRow {
  id: string;
  fee: number;
  status: 'Accepted' | 'Rejected';
  block_height: number;
  block_timestamp: string;
  block_hash: string;
  transaction_type: 'Deploy' | 'Execute' | 'Fee';
  program_id: string | null;
  function_id: string | null;
}

export interface PastTransaction {
  row: TransactionRow;
  /** An amendment has the edition 0 too, but a checksum without an owner. */
  isFirstDeployment: boolean;
  /** Nested calls are among them, and the fee is not. */
  calls: { id: string; program: string; function: string }[];
}

export interface PastBlock {
  previousHash: string;
  row: {
    block_height: number;
    block_hash: string;
    solution_count: number;
    transaction_count: number;
    block_timestamp: string;
    coinbase_target: number;
    proof_target: number;
  };
  transactions: PastTransaction[];
}

/** The nodes tell more of a block than the rest of this package reads. */
type WholeBlock = Block & {
  header: { metadata: { coinbase_target: number; proof_target: number } };
  solutions?: { solutions?: { solutions?: unknown[] } };
};

/** The base fee and the priority fee are public inputs, also where a record pays them. */
function feeOf({ transaction }: ConfirmedTransaction): number {
  const inputs = transaction.fee?.transition.inputs.filter(({ type }) => type === 'public') ?? [];
  return inputs.reduce((sum, { value }) => sum + Number(integerOf(value)?.amount ?? 0), 0);
}

function pastTransaction(confirmed: ConfirmedTransaction, block: PastBlock['row']): PastTransaction {
  const { status, transaction, rejected } = confirmed;
  const body = rejected ?? transaction;
  const [program, name] = subjectIn(body).subject.split('/');
  const { deployment } = transaction;
  const kind = deployment ? 'Deploy' : 'Execute';
  return {
    row: {
      id: transaction.id,
      fee: feeOf(confirmed),
      status: status === 'accepted' ? 'Accepted' : 'Rejected',
      block_height: block.block_height,
      block_timestamp: block.block_timestamp,
      block_hash: block.block_hash,
      transaction_type: rejected ? 'Fee' : kind,
      // A slice of a program's text would keep all of that text in memory.
      program_id: program ? Buffer.from(program).toString() : null,
      function_id: name ?? null,
    },
    isFirstDeployment: deployment?.edition === 0 && !(deployment.program_checksum && !deployment.program_owner),
    calls: (body.execution?.transitions ?? []).map(({ id, program, function: name }) => ({
      id,
      program,
      function: name,
    })),
  };
}

export function pastBlock(block: Block): PastBlock {
  const { header, solutions, transactions } = block as WholeBlock;
  const row = {
    block_height: header.metadata.height,
    block_hash: block.block_hash,
    solution_count: solutions?.solutions?.solutions?.length ?? 0,
    transaction_count: transactions.length,
    block_timestamp: String(header.metadata.timestamp),
    coinbase_target: header.metadata.coinbase_target,
    proof_target: header.metadata.proof_target,
  };
  return {
    previousHash: block.previous_hash,
    row,
    transactions: transactions.map((each) => pastTransaction(each, row)),
  };
}

const sizeOf = ({ transactions }: PastBlock): number =>
  transactions.reduce((sum, { calls }) => sum + Math.max(calls.length, 1), 1);

type Blocks = Pick<ChainClient, 'block' | 'blocks'>;

/** Walks the chain from its tip. Blocks are kept by their hashes, so what a revert has undone is never reached. */
export class History {
  private readonly kept = new Map<string, PastBlock>();
  private keptSize = 0;
  private readonly reads = new Queue();

  constructor(private readonly maxSearched = MAX_SEARCHED) {}

  /** Gives the blocks from the newest on. It throws if the caller wants more of them than a search may read. */
  async *blocks(client: Blocks): AsyncGenerator<PastBlock> {
    let block = this.keep(await client.block('latest'));
    // A caller that polls lacks only the last few blocks, so the first read is a small one.
    for (let searched = 0, batch = 4; ;) {
      yield block;
      const { previousHash, row } = block;
      if (row.block_height === 0) return;
      if ((searched += sizeOf(block)) >= this.maxSearched)
        throw new DevnetError(
          'UNSUPPORTED',
          `The answer needs blocks before ${row.block_height}, and only the last ${this.maxSearched} blocks and transitions are searched`,
          ['ask for fewer rows with ?limit=, or read the blocks themselves'],
        );
      const earlier = this.kept.get(previousHash);
      block = earlier ?? (await this.reads.run(() => this.read(client, previousHash, row.block_height - 1, batch)));
      if (!earlier) batch = MAX_BLOCKS_PER_REQUEST;
    }
  }

  async *transactions(client: Blocks): AsyncGenerator<PastTransaction> {
    for await (const { transactions } of this.blocks(client)) yield* transactions.toReversed();
  }

  /** Reads a block with those before it, unless another request has done so meanwhile. */
  private async read(client: Blocks, hash: string, height: number, count: number): Promise<PastBlock> {
    const fetch = async (): Promise<PastBlock | undefined> =>
      (await client.blocks(Math.max(height - count + 1, 0), height)).map((each) => this.keep(each)).at(-1);
    const block = this.kept.get(hash) ?? (await fetch());
    if (block?.row.block_hash === hash) return block;
    throw new DevnetError('REQUEST_FAILED', `The nodes disagree on block ${height}`, ['see `aleo-devnet status`']);
  }

  private keep(whole: Block): PastBlock {
    const known = this.kept.get(whole.block_hash);
    if (known) return known;
    if (this.keptSize > 2 * this.maxSearched) {
      this.kept.clear();
      this.keptSize = 0;
    }
    const block = pastBlock(whole);
    this.kept.set(whole.block_hash, block);
    this.keptSize += sizeOf(block);
    return block;
  }
}
