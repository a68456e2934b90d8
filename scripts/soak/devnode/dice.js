import { createHash } from 'node:crypto';

/** Seeded choices. The seed does not fix the machine's timing, so two runs part once a kill lands differently. */
export class Dice {
  #throws = 0;

  constructor(seed) {
    this.seed = seed;
  }

  /** Gives a number from 0 up to, but not including, 1. */
  fraction() {
    return createHash('sha256').update(`${this.seed} ${this.#throws++}`).digest().readUInt32BE() / 2 ** 32;
  }

  chance(share) {
    return this.fraction() < share;
  }

  below(limit) {
    return Math.floor(this.fraction() * limit);
  }

  pick(list) {
    return list[this.below(list.length)];
  }

  /** Picks one of an object's keys, as often as its number says. */
  weighted(weights) {
    return this.pick(Object.entries(weights).flatMap(([key, weight]) => Array(weight).fill(key)));
  }
}
