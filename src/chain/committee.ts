export const MIN_VALIDATORS = 4;
/** A block's committee counts from this many rounds after its own. */
export const ROUNDS_TO_EFFECT = 102;
/** Each block takes two rounds or more. */
const MOST_BLOCKS_TO_EFFECT = ROUNDS_TO_EFFECT / 2;

export interface Membership {
  /** The stake is in microcredits, and includes what is delegated. */
  stake: number;
  isOpen: boolean;
  commission: number;
}

/** The members are keyed by address. */
export type Committee = Map<string, Membership>;

export function totalStake(committee: Committee): number {
  return [...committee.values()].reduce((sum, membership) => sum + membership.stake, 0);
}

/** The block whose committee counts for the rounds that lead to the next block. */
export async function governingHeight(
  client: { roundOf(height: number): Promise<number> },
  tip: number,
): Promise<number> {
  const latestRound = (await client.roundOf(tip)) + 2 - ROUNDS_TO_EFFECT;
  let [governs, tooNew] = [Math.max(0, tip + 1 - MOST_BLOCKS_TO_EFFECT), tip + 1];
  // Unless leaders were skipped, the first try settles it.
  for (let tried = governs + 1; tooNew - governs > 1; tried = (governs + tooNew) >> 1) {
    if ((await client.roundOf(tried)) <= latestRound) governs = tried;
    else tooNew = tried;
  }
  return governs;
}
