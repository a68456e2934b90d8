/** A program that came from a fork's origin. */
export interface ForkedProgram {
  /** Its edition there. */
  edition: number;
  /** Its constructor is wrapped here, so its checksum is not the origin's. */
  isWrapped: boolean;
}

export type ForkedPrograms = Record<string, ForkedProgram>;

export interface ForkStatus {
  /** The origin's URL, without credentials. A fork that runs from its file alone may not know it. */
  origin?: string;
  file?: string;
  programs: ForkedPrograms;
}
