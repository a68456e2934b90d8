import { inspect } from 'node:util';
import * as z from 'zod';
import { newerEngineFor, startOfVersion, versionAt, wayToVersion } from '../config/heights.js';
import { option } from '../config/options-schema.js';
import type { Connection } from '../connection/connection.js';
import { DevnetError, hasCode } from '../errors.js';
import type { Control, ProgressEvent } from '../events.js';
import { poll } from '../support/async.js';
import { assertKnownKeys } from '../support/options.js';
import { formatDuration } from '../support/words.js';
import { operation } from './operation.js';

const BLOCKS_PER_MINING_REQUEST = 25;
const SECONDS_PER_BLOCK = 2.4;
/** Hours of mining, and days of validators' work: more is taken for a typing mistake. */
const MAX_BLOCKS = 100_000;

export interface AdvanceReport {
  height: number;
  consensusVersion: number;
  /** The time of that block, in seconds since 1970. */
  timestamp: number;
}

export const advanceTarget = z
  .strictObject({
    toHeight: option(z.int().min(0), 'Advance up to this block'),
    toVersion: option(z.int().min(1), 'Advance up to the first block of this consensus version'),
    seconds: option(z.int().min(1), 'Devnode: move the clock this far, and make a block with the new time'),
  })
  .refine((target) => Object.keys(target).length === 1, 'expected exactly one of toHeight, toVersion, seconds');

type Target = number | Partial<z.output<typeof advanceTarget>>;

function heightOf(target: Target, heights: number[], now: number): number {
  const amount = typeof target === 'object' ? (target.toHeight ?? target.toVersion) : target;
  if (amount === undefined || !Number.isInteger(amount) || amount < 0)
    throw new DevnetError('USAGE', `Cannot advance by or to ${inspect(amount ?? target)}`, ['give a whole number']);
  if (typeof target === 'number') return now + amount;
  if (target.toHeight !== undefined) return amount;
  const start = startOfVersion(heights, amount);
  if (start !== undefined) return start;
  const exists = amount >= 1 && amount <= heights.length;
  throw new DevnetError('INVALID_HEIGHTS', exists ? `This chain is held before V${amount}` : `There is no V${amount}`, [
    exists ? wayToVersion(heights, amount) : `the engine has V1 to V${heights.length}`,
    ...(exists ? [] : [newerEngineFor(amount) ?? []].flat()),
  ]);
}

/** Moves the clock if the target says so, and gives the blocks that remain to be made. */
async function afterClock(network: Connection, target: Target, { emit }: Control): Promise<Target> {
  if (typeof target !== 'object' || target.seconds === undefined) return target;
  const { seconds, toHeight, toVersion } = target;
  if (toHeight !== undefined || toVersion !== undefined)
    throw new DevnetError('USAGE', 'seconds, toHeight and toVersion exclude each other', ['give one of them']);
  if (!Number.isSafeInteger(seconds) || seconds < 1) {
    throw new DevnetError('USAGE', `Cannot advance by ${inspect(seconds)} seconds`, [
      'give a whole number from 1 up; only a revert or a restore takes the clock back',
    ]);
  }
  await (await network.supervisor()).moveClock({ seconds, chainId: network.chainId });
  emit({ type: 'notice', message: `Moved the clock by ${formatDuration(seconds)}` });
  return 1;
}

function timeFor(blocks: number, secondsPerBlock: number): string {
  return `about ${formatDuration(Math.ceil(blocks * secondsPerBlock))}`;
}

function progress(height: number, goal: number, secondsPerBlock: number): ProgressEvent {
  const left = height < goal ? ` of ${goal}, ${timeFor(goal - height, secondsPerBlock)} left` : '';
  return { type: 'detail', text: `block ${height}${left}` };
}

export const advance = operation({}, async (network, _, target: Target): Promise<AdvanceReport> => {
  if (typeof target === 'object') assertKnownKeys(target, Object.keys(advanceTarget.shape));
  const session = await network.session('blocks');
  const { client, facts, mines, emit, signal } = session;
  const blocks = await afterClock(network, target, session);
  let height = await client.height();
  const goal = heightOf(blocks, facts.consensusHeights, height);
  if (goal - height > MAX_BLOCKS) {
    throw new DevnetError(
      'LIMIT_EXCEEDED',
      `That is ${goal - height} blocks, and one advance makes ${MAX_BLOCKS} at most`,
      ['advance in parts, or give the program and the consensus versions lower heights'],
    );
  }

  if (height >= goal) {
    emit({ type: 'notice', message: `The chain is at block ${height} already` });
  } else if (mines) {
    emit({ type: 'phase', title: `Mining to block ${goal}` });
    const [first, began] = [height, performance.now()];
    while (height < goal) {
      await client.mine(Math.min(goal - height, BLOCKS_PER_MINING_REQUEST)).catch((error: unknown) => {
        if (!hasCode(error, 'REQUEST_FAILED')) throw error;
        const fix = `see \`aleo-devnet status\`, and go on with \`aleo-devnet advance --to-height ${goal}${session.folder.flags}\``;
        throw error.reworded({ message: `Mining stopped after block ${height}: ${error.message}`, suggestions: [fix] });
      });
      height = await client.height();
      emit(progress(height, goal, (performance.now() - began) / 1000 / (height - first)));
    }
  } else {
    emit({ type: 'phase', title: `Waiting for block ${goal} (${timeFor(goal - height, SECONDS_PER_BLOCK)})` });
    const arrived = async (): Promise<boolean> => {
      await session.usableStatus('blocks');
      const served = await client.height();
      if (served > height) emit(progress((height = served), goal, SECONDS_PER_BLOCK));
      return height >= goal;
    };
    await poll(arrived, { intervalMs: 300, signal });
  }
  const { timestamp } = (await client.block(height)).header.metadata;
  return { height, consensusVersion: versionAt(facts.consensusHeights, height), timestamp };
});
