/** A write to a mapping that came from outside a block. */
export interface SetWrite {
  /** The write came after the block at this height, and before the next. */
  height: number;
  value: string | null;
  /** The value came from a fork's origin. */
  fetched?: boolean;
}

/** Maps each slot, as `program.aleo/mapping[key]`, to its writes, oldest first. */
export type SetEntries = Map<string, SetWrite[]>;

export interface KnowsSetEntries {
  /** Reads what has been written from outside the blocks. Only a chain of our own can have any. */
  setEntries?(): SetEntries;
}
