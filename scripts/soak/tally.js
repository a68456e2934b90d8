/** Counts what a run has done, by name. */
export class Tally extends Map {
  add(name) {
    this.set(name, (this.get(name) ?? 0) + 1);
  }

  toString() {
    return [...this.keys()]
      .sort()
      .map((name) => `${this.get(name)} × ${name}`)
      .join(', ');
  }
}
