import { findComponent, portsOf, type Component, type Program, type ProgramsById } from '../bytecode/program.js';
import { locatorOf, parseType } from '../bytecode/syntax.js';
import { literal, LITERAL_BITS, type Member, type ValueType } from './types.js';

/** Resolves the types that a program declares, through its imports. */
export class DeclaredTypes {
  private readonly resolved = new Map<Component, Member[]>();

  constructor(private readonly programs: ProgramsById) {}

  /** A mapping's input is its key, and its output its value. */
  signature(program: Program, component: Component): { inputs: ValueType[]; outputs: ValueType[] } {
    if (component.kind === 'mapping') {
      const types = this.membersOf(component, program).map((member) => member.type);
      return { inputs: types.slice(0, 1), outputs: types.slice(1) };
    }
    const typesOf = (direction: 'input' | 'output'): ValueType[] =>
      portsOf(component, direction).map((port) => this.resolve(port.type, program));
    return { inputs: typesOf('input'), outputs: typesOf('output') };
  }

  private resolve(written: string, scope: Program): ValueType {
    const { element, lengths } = parseType(written);
    return lengths.reduce((inner, length) => ({ kind: 'array', element: inner, length }), this.named(element, scope));
  }

  private named(written: string, scope: Program): ValueType {
    if (LITERAL_BITS.has(written)) return literal(written);
    if (written.endsWith('.future')) return { kind: 'future', name: written };
    if (written === 'dynamic.record') return { kind: 'dynamic-record', name: written };

    const { program = scope.id, name } = locatorOf(written);
    const kind = written.endsWith('.record') ? 'record' : 'struct';
    const home = program === scope.id ? scope : this.programs.get(program);
    const component = home && findComponent(home, kind, name);
    if (!component) return { kind: 'opaque', name: written };
    const members = this.membersOf(component, home);
    return kind === 'record' ? { kind, name, program, members } : { kind, name, members };
  }

  private membersOf(component: Component, scope: Program): Member[] {
    const known = this.resolved.get(component);
    if (known) return known;
    const members: Member[] = [];
    this.resolved.set(component, members);
    for (const [name = '', , type = ''] of component.statements.map(({ words }) => words))
      members.push({ name, type: this.resolve(type, scope), visibility: parseType(type).visibility });
    return members;
  }
}
