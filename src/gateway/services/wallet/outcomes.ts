import { wait } from '../../../calls/wait.js';
import { redactKeys } from '../../../diagnostics/redact.js';
import { DevnetError, hasCode, ignoring } from '../../../errors.js';
import { validatorsOf, type NetworkStatus } from '../../../health/status.js';
import type { Session } from '../../../transactions/chain.js';
import { explained, type Outcome } from './protocol.js';

/** No route shows a transaction that is in a batch, and it stays there for as long as the chain stands still. */
const IN_A_BATCH = { ms: 20_000, blocks: 10 };
const MISSES_KEPT = 1000;
const SPENT_TWICE = /Double-spending|(input ID|serial number) \S+ already exists/i;

/** A page chooses its signer in the wallet, where a command has a flag. */
export function forPage(error: DevnetError): DevnetError {
  const suggestions = error.suggestions.map((each) =>
    each.replace(/^use `--as (\d+)`$/, 'switch the wallet to account $1').replace(/, with --as$/, ''),
  );
  return error.reworded({ suggestions });
}

export function outcomeAfter(error: DevnetError, transactionId?: string): Outcome {
  const { message, suggestions } = forPage(error);
  const fixes = SPENT_TWICE.test(message)
    ? ['list the records again, since an earlier transaction has spent one of these']
    : suggestions;
  return {
    status: error.code === 'TRANSACTION_REJECTED' ? 'rejected' : 'failed',
    transactionId,
    error: redactKeys(explained(message, fixes)),
  };
}

/** Gives undefined for a transaction that no block has. */
async function outcomeInBlock(session: Session, transactionId: string): Promise<Outcome | undefined> {
  const { status } = await session.client.lookUp(transactionId);
  if (status === 'pending') return undefined;
  try {
    if (status !== 'accepted') await wait(session, transactionId);
    return { status: 'accepted', transactionId };
  } catch (error) {
    if (!hasCode(error, 'TRANSACTION_REJECTED', 'TRANSACTION_ABORTED')) throw error;
    return outcomeAfter(error, transactionId);
  }
}

/** Only the gateway lists what the devnode holds, and each validator has a pool of its own. */
async function isInPool({ mines, client, clientAt, facts, signal }: Session, transactionId: string): Promise<boolean> {
  if (mines) return (await client.memoryPool()).includes(transactionId);
  const answering = validatorsOf(facts as NetworkStatus).filter(({ height }) => height !== null);
  const pools = answering.map(({ endpoint }) => clientAt(endpoint, signal).memoryPool());
  const ids = await Promise.all(pools.map((pool) => pool.catch(ignoring('REQUEST_FAILED'))));
  return ids.flat().includes(transactionId);
}

/** The devnode makes no block for a transaction that it aborts, so only its log tells. */
export function outcomeOfLost(session: Session, transactionId: string): Outcome {
  const reason = session.loggedReason(transactionId);
  const message = `No block has ${transactionId}, and it waits for none${reason ? `. A node logged: ${reason}` : ''}`;
  const error = new DevnetError('TRANSACTION_NOT_FOUND', message, [
    'send it again, to this network: a revert or a restore takes back what came after it, and a stop drops what had no block',
  ]);
  return outcomeAfter(error, transactionId);
}

/** Follows transactions without making a page wait, by remembering since when each has been missed. */
export class Tracker {
  private readonly misses = new Map<string, { at: number; height: number; chain: Session['known'] }>();

  /** Gives undefined for a transaction that no block has, and that waits for none. No batch outlasts its chain. */
  async find(session: Session, transactionId: string, isOfThisChain = true): Promise<Outcome | undefined> {
    const pending: Outcome = { status: 'pending', transactionId };
    // The pools are read first, since a transaction moves from there into a block.
    const waits = await isInPool(session, transactionId);
    const found = (await outcomeInBlock(session, transactionId)) ?? (waits ? pending : undefined);
    if (!found && !session.mines && isOfThisChain)
      return (await this.mayBeInBatch(session, transactionId)) ? pending : undefined;
    this.misses.delete(transactionId);
    return found;
  }

  private async mayBeInBatch({ client, known }: Session, transactionId: string): Promise<boolean> {
    const now = { height: await client.height(), at: performance.now(), chain: known };
    const earlier = this.misses.get(transactionId);
    const first = earlier && earlier.chain === known ? earlier : now;
    const [oldest = ''] = this.misses.set(transactionId, first).keys();
    if (this.misses.size > MISSES_KEPT) this.misses.delete(oldest);
    return now.at - first.at < IN_A_BATCH.ms || now.height - first.height < IN_A_BATCH.blocks;
  }
}
