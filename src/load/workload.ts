import { CREDITS } from '../aleo/bytecode/program.js';
import type { BuiltExecution } from '../builder/protocol.js';
import { checkedCall } from '../calls/execute.js';
import type { TransactionBody } from '../chain/blocks.js';
import { startOfVersion, versionAt } from '../config/heights.js';
import { DevnetError } from '../errors.js';
import { warn } from '../events.js';
import { count, formatDuration } from '../support/words.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import { assertHasSdk, type Session } from '../transactions/chain.js';
import { demandsProofs } from '../transactions/send.js';
import { assertFitsRequest } from '../transactions/submit.js';
import { buildCall, subjectOf, tipOf } from '../transactions/transact.js';
import { chooseSenders, fundSenders } from './senders.js';
import { transactionsIn, type LoadOptions } from './settings.js';
import { commitmentOf, type PreparedTransaction } from './tally.js';

const MAX_MEGABYTES = 256;

export interface Workload {
  subject: string;
  transactions: PreparedTransaction[];
}

function fillPlaceholders(value: unknown, number: number, sender: string): unknown {
  if (typeof value === 'string') return value.replaceAll('{n}', String(number)).replaceAll('{sender}', sender);
  if (Array.isArray(value)) return value.map((each) => fillPlaceholders(each, number, sender));
  if (typeof value !== 'object' || value === null) return value;
  // A plain object may be of another realm, as under jest, so its prototype is known by having none of its own.
  if (Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype) !== null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, each]) => [name, fillPlaceholders(each, number, sender)]),
  );
}

/** The shortest `--block-time` makes this many. */
const MAX_BLOCKS_A_SECOND = 10;

function assertNeedsNoProofs(session: Session): void {
  if (!demandsProofs(session)) return;
  throw new DevnetError('UNSUPPORTED', 'This snarkOS demands real proofs, which take too long to make for a load', [
    'use the snarkOS from `aleo-devnet engine install snarkos`',
  ]);
}

function assertRepeatable(session: Session, built: BuiltExecution, subject: string, total: number): void {
  if (built.spent.length > 0) {
    throw new DevnetError('INVALID_CALL', `${subject} spends a record, which can be done only once`, [
      'load a function that takes no record',
    ]);
  }
  assertFitsRequest(session, built, subject);
  const megabytes = Math.ceil((built.body.length * total) / 2 ** 20);
  if (megabytes <= MAX_MEGABYTES) return;
  const message = `${count(total, 'call')} of ${subject} take ${megabytes} MB, and a load holds at most ${MAX_MEGABYTES} MB`;
  throw new DevnetError('LIMIT_EXCEEDED', message, ['lower the rate or the duration']);
}

function warnOfFork(session: Session, height: number, blocks: number): void {
  const heights = session.facts.consensusHeights;
  const version = versionAt(heights, height);
  const fork = startOfVersion(heights, version + 1);
  if (fork === undefined || fork > height + blocks) return;
  const built = `Every call is built ahead, by the rules and fees of V${version}, and may be refused from then on`;
  warn(session, `This load may reach V${version + 1}, at block ${fork}. ${built}`);
}

/** Builds every transaction of a load, and funds their signers. After the first, building needs no node. */
export async function buildWorkload(session: Session, options: LoadOptions): Promise<Workload> {
  assertHasSdk(session.facts.network);
  assertNeedsNoProofs(session);
  const { client, emit } = session;
  const total = transactionsIn(options);
  const chain = new ChainPrograms(client);
  const senders = await chooseSenders(session, options, total);
  const tip = await tipOf(session);

  warnOfFork(session, tip[0], total + MAX_BLOCKS_A_SECOND * (total / options.rate));

  const build = async (number: number): Promise<PreparedTransaction & { fee: number; subject: string }> => {
    const [sender, next] = [number, number + 1].map((turn) => senders[turn % senders.length]);
    const { program, function: name, inputs = [] } = options;
    const target =
      program === undefined || name === undefined
        ? { program: CREDITS, name: 'transfer_public', inputs: [next?.address, 1] }
        : { program, name, inputs: fillPlaceholders(inputs, number, sender?.address ?? '') };
    const call = await checkedCall(session, chain, target, { as: sender?.as });
    const built = await buildCall(session, chain, call, tip);
    assertRepeatable(session, built, subjectOf(call), total);
    const { id, body, fee } = built;
    return { id, body, fee, commitment: commitmentOf(JSON.parse(body) as TransactionBody), subject: subjectOf(call) };
  };

  emit({ type: 'phase', title: 'Checking the call' });
  const first = await build(0);
  await fundSenders(session, chain, options, senders, first.fee * Math.ceil(total / senders.length));
  assertNeedsNoProofs(session);

  emit({ type: 'phase', title: `Building ${count(total, 'transaction')}` });
  const transactions = [first];
  const startedAt = performance.now();
  for (let number = 1; number < total; number++) {
    transactions.push(await build(number));
    const secondsLeft = (((performance.now() - startedAt) / number) * (total - number - 1)) / 1000;
    emit({ type: 'detail', text: `${number + 1} built, ${formatDuration(secondsLeft)} to go` });
  }
  return { subject: first.subject, transactions };
}
