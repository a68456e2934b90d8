import { CREDITS } from '../aleo/bytecode/program.js';
import type { Block } from '../chain/blocks.js';
import { governingHeight, ROUNDS_TO_EFFECT, totalStake, type Membership } from '../chain/committee.js';
import { developmentAccounts } from '../config/accounts.js';
import type { Session } from '../transactions/chain.js';

/** Block rewards add far less than these 1,000 credits to a stake, so they are not listed as changes. */
const LEAST_CHANGE = 1e9;
const STAKING_FUNCTIONS = ['bond_validator', 'bond_public', 'unbond_public'];

export interface CommitteeMember extends Membership {
  address: string;
  /** The development account with that address, which `validator-N` runs as. */
  account: number | null;
  /** The member's part of the committee's stake, from 0 to 1. */
  share: number;
}

/** A change that is on the chain, and does not count yet. Stakes are 0 outside the committee. */
export interface StakeChange {
  address: string;
  account: number | null;
  from: number;
  to: number;
  /** The block that made it. */
  height: number;
  /** The first round that it counts for. */
  round: number;
}

export interface StakeReport {
  height: number;
  round: number;
  totalStake: number;
  /** The committee that counts now. */
  members: CommitteeMember[];
  changes: StakeChange[];
}

export function accountOf(address: string): number | null {
  return developmentAccounts().find((account) => account.address === address)?.index ?? null;
}

function movesStake({ transactions }: Block): boolean {
  return transactions
    .flatMap(({ transaction }) => transaction.execution?.transitions ?? [])
    .some((transition) => transition.program === CREDITS && STAKING_FUNCTIONS.includes(transition.function));
}

async function changesBy({ client }: Session, block: Block): Promise<StakeChange[]> {
  const { height, round } = block.header.metadata;
  const [before, after] = [await client.committee(height - 1), await client.committee(height)];
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((address) => {
    const [from, to] = [before.get(address)?.stake ?? 0, after.get(address)?.stake ?? 0];
    const change = { address, account: accountOf(address), from, to, height, round: round + ROUNDS_TO_EFFECT };
    return Math.abs(to - from) < LEAST_CHANGE ? [] : change;
  });
}

export async function stakeReport(session: Session): Promise<StakeReport> {
  const { client, mines } = session;
  const height = await client.height();
  // Without rounds of consensus, nothing waits for them.
  const governing = mines ? height : await governingHeight(client, height);
  const committee = await client.committee(mines ? 'latest' : governing);
  const changes: StakeChange[] = [];
  for (const block of (await client.blocks(governing + 1, height)).filter(movesStake))
    changes.push(...(await changesBy(session, block)));
  const round = await client.roundOf(height);
  const total = totalStake(committee);
  const members = [...committee]
    .map(([address, member]) => ({ address, account: accountOf(address), ...member, share: member.stake / total }))
    .sort((one, other) => (one.account ?? Infinity) - (other.account ?? Infinity));
  return { height, round, totalStake: total, members, changes };
}
