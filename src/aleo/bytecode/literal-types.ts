const INTEGERS = [8, 16, 32, 64, 128].flatMap((bits) => [[`u${bits}`, bits] as const, [`i${bits}`, bits] as const]);

/** The literal types, with their sizes in bits. */
export const LITERAL_BITS: ReadonlyMap<string, number> = new Map([
  ...INTEGERS,
  ['address', 253],
  ['boolean', 1],
  ['field', 253],
  ['group', 253],
  ['identifier', 248],
  ['scalar', 251],
  ['signature', 1008],
  ['string', 2040],
]);
