// The model of a chain: the list of what has happened to it. An event has the `height` and the `hash` of the tip that it
// leaves, and is a block with its `calls`, or the `entries` of a set. All that the chain must hold follows from that.

export const PROGRAM = 'soak_ledger.aleo';

export function callsIn(history) {
  return history.flatMap(({ calls = [] }) => calls);
}

export function withEntries(history, entries) {
  const { height, hash } = history.at(-1);
  return [...history, { height, hash, entries }];
}

export function valuesAfter(history) {
  const values = {};
  for (const { calls = [], entries = [] } of history) {
    for (const { key, amount, status } of calls)
      if (status === 'accepted') values[key] = (values[key] ?? 0) + amount + 1;
    for (const { key, value } of entries) {
      if (value === null) delete values[key];
      else values[key] = value;
    }
  }
  return values;
}

/** Gives the serial numbers of the unspent notes, oldest first. */
export function notesAfter(history) {
  const accepted = callsIn(history).filter(({ status }) => status === 'accepted');
  const spent = new Set(accepted.map(({ spends }) => spends));
  return accepted.map(({ serial }) => serial).filter((serial) => !spent.has(serial));
}
