/** A mapping's entry, as Aleo text in its usual spelling. Null removes it. */
export interface Entry {
  program: string;
  mapping: string;
  key: string;
  value: string | null;
}
