import { bech32m } from '@scure/base';
import { CREDITS } from '../../aleo/bytecode/program.js';
import { accessValue, integerOf } from '../../aleo/values/text.js';
import type { Block, CommitteeJson } from '../../chain/blocks.js';
import { MAX_BLOCKS_PER_REQUEST, type ChainClient } from '../../chain/client.js';
import { DevnetError } from '../../errors.js';
import type { RouteSources } from '../engine.js';

// The devnode tells only the present stakes. Those of an earlier block follow from the genesis and the rewards since.

const STAKING_FUNCTION = /^(bond_validator|bond_public|unbond_public|set_validator_state)$/;
/** A delegator with fewer microcredits than this earns nothing. */
const MIN_DELEGATION = 10_000_000_000n;
/** The present stakes take several requests, and are read again if a block comes between them. */
const READ_ATTEMPTS = 20;

interface Bond {
  staker: string;
  validator: string;
  amount: bigint;
}

/** These are the stakes after `block`. */
interface Stakes {
  block: Block;
  bonds: Bond[];
  terms: Map<string, { isOpen: boolean; commission: number }>;
}

const amountOf = (value: string | undefined): bigint => BigInt(integerOf(value)?.amount ?? 0);
const bytesOf = (address: string): Uint8Array => bech32m.decodeToBytes(address).bytes;
const sumOf = (amounts: Iterable<bigint>): bigint => [...amounts].reduce((sum, amount) => sum + amount, 0n);

function movesStake({ transactions }: Block): boolean {
  return transactions
    .flatMap(({ transaction }) => transaction.execution?.transitions ?? [])
    .some((call) => call.program === CREDITS && STAKING_FUNCTION.test(call.function));
}

/** Gives each member's stake, in the order of the members' first bonds. */
function stakeByMember({ bonds, terms }: Stakes): Map<string, bigint> {
  const stakes = new Map<string, bigint>();
  for (const { validator, amount } of bonds)
    if (terms.has(validator)) stakes.set(validator, (stakes.get(validator) ?? 0n) + amount);
  return stakes;
}

/** A block's reward is shared by stake. A validator with over a quarter of it earns nothing, nor do its delegators. */
function afterReward(before: Stakes, block: Block): Stakes {
  const reward = BigInt(block.ratifications.find((each) => each.type === 'block_reward')?.amount ?? 0);
  const stakes = stakeByMember(before);
  const total = sumOf(stakes.values());
  const earnings = ({ staker, validator, amount }: Bond): bigint => {
    const stake = stakes.get(validator);
    if (stake === undefined || stake > total / 4n) return 0n;
    const shareOf = (part: bigint): bigint => (reward * part) / total;
    const commissionOn = (part: bigint): bigint =>
      (shareOf(part) * BigInt(before.terms.get(validator)?.commission ?? 0)) / 100n;
    if (staker === validator) return shareOf(amount) + commissionOn(stake - amount);
    return amount < MIN_DELEGATION ? 0n : shareOf(amount) - commissionOn(amount);
  };
  return { ...before, block, bonds: before.bonds.map((bond) => ({ ...bond, amount: bond.amount + earnings(bond) })) };
}

async function presentStakes(client: ChainClient, tip: number): Promise<Stakes> {
  const [states = [], bonded = [], block] = await Promise.all([
    client.mappingEntries(CREDITS, 'committee'),
    client.mappingEntries(CREDITS, 'bonded'),
    client.block(tip),
  ]);
  const bonds = bonded.map(([staker, bond]) => ({
    staker,
    validator: accessValue(bond, '.validator') ?? '',
    amount: amountOf(accessValue(bond, '.microcredits')),
  }));
  const terms = states.map(([address, state]) => {
    const commission = Number(amountOf(accessValue(state, '.commission')));
    return [address, { isOpen: accessValue(state, '.is_open') === 'true', commission }] as const;
  });
  return { block, bonds, terms: new Map(terms) };
}

async function pastStakes(client: ChainClient, height: number): Promise<Stakes> {
  const block = await client.block(0);
  const { committee, bonded_balances: bonded = {} } = block.ratifications.find((each) => each.type === 'genesis') ?? {};
  const terms = Object.entries(committee?.members ?? {}).map(
    ([address, [, isOpen, commission]]) => [address, { isOpen, commission }] as const,
  );
  // A ledger lists a mapping by the bytes of its keys, and a committee's id depends on that order.
  const bonds = Object.entries(bonded)
    .map(([staker, [validator, , amount]]) => ({ staker, validator, amount: BigInt(amount) }))
    .sort((one, other) => Buffer.compare(bytesOf(one.staker), bytesOf(other.staker)));
  let stakes: Stakes = { block, bonds, terms: new Map(terms) };
  for (let first = 1; first <= height; first += MAX_BLOCKS_PER_REQUEST) {
    for (const next of await client.blocks(first, Math.min(height, first + MAX_BLOCKS_PER_REQUEST - 1))) {
      if (movesStake(next)) throw notKept(height, next.header.metadata.height);
      stakes = afterReward(stakes, next);
    }
  }
  return stakes;
}

function notKept(height: number, movedAt: number): DevnetError {
  return new DevnetError(
    'UNSUPPORTED',
    `The devnode does not keep the committee of block ${height}, since stake was moved in block ${movedAt}. ` +
      'Ask for committee/latest, or start with --validators 4',
  );
}

function littleEndian(value: number, bytes: number): Buffer {
  const buffer = Buffer.alloc(8);
  buffer.writeBigUInt64LE(BigInt(value));
  return buffer.subarray(0, bytes);
}

/** A committee's id is the hash of these bytes. */
function preimageOf({ starting_round: round, members, total_stake: total }: CommitteeJson): Buffer {
  const entries = Object.entries(members).map(([address, [stake, isOpen, commission]]) =>
    Buffer.concat([bytesOf(address), littleEndian(stake, 8), Buffer.of(Number(isOpen), commission)]),
  );
  return Buffer.concat([littleEndian(round, 8), littleEndian(entries.length, 2), ...entries, littleEndian(total, 8)]);
}

async function toCommittee(stakes: Stakes, { build }: RouteSources): Promise<CommitteeJson> {
  const byMember = stakeByMember(stakes);
  const members: CommitteeJson['members'] = {};
  for (const [address, stake] of byMember) {
    const terms = stakes.terms.get(address);
    if (terms) members[address] = [Number(stake), terms.isOpen, terms.commission];
  }
  const { round } = stakes.block.header.metadata;
  const committee = { starting_round: round, members, total_stake: Number(sumOf(byMember.values())) };
  // A block that moves stake may have ordered the members otherwise than the ledger lists them afterwards.
  if (movesStake(stakes.block)) return committee;
  // The members are worth an answer even while the builder is down.
  const id = await build('bhp1024', { hex: preimageOf(committee).toString('hex') }).catch(() => undefined);
  return { id, ...committee };
}

/** Gives null for a block that is yet to come. */
export async function committeeAt(sources: RouteSources, asked = 'latest'): Promise<CommitteeJson | null> {
  const { client } = sources;
  for (let attempt = 1; ; attempt++) {
    const tip = await client.height();
    const height = asked === 'latest' ? tip : Number(asked);
    if (height > tip) return null;
    if (height === 0) return (await client.block(0)).ratifications.find((each) => each.committee)?.committee ?? null;
    if (height < tip || attempt > READ_ATTEMPTS) return toCommittee(await pastStakes(client, height), sources);
    const stakes = await presentStakes(client, tip);
    if ((await client.height()) === tip) return toCommittee(stakes, sources);
  }
}
