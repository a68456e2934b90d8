import { componentsOf, type Component, type ComponentKind, type Program } from '../bytecode/program.js';
import type { Statement } from '../bytecode/statements.js';

/** Something in a program that snarkVM refuses to deploy. */
export interface Fault {
  line: number;
  problem: string;
  fix?: string;
  /** The consensus version from which it is allowed. */
  allowedFrom?: number;
  /** The last consensus version that allowed it. */
  allowedUntil?: number;
}

/** Finds a program that will be on the chain by the time of the deployment. */
export type Lookup = (id: string) => Program | undefined;

export type Placed = Statement & { component: Component };

export function statementsOf(program: Program, ...kinds: ComponentKind[]): Placed[] {
  return componentsOf(program, ...kinds).flatMap((component) =>
    component.statements.map((statement) => ({ ...statement, component })),
  );
}

export function quoted({ text }: Statement): string {
  return `\`${text.length > 100 ? `${text.slice(0, 100)}…` : text}\``;
}
