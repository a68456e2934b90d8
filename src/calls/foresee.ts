import { NETWORKS } from '../config/options.js';
import { findComponent, portsOf, type Program } from '../programs/bytecode/program.js';
import { runCommands, type ConstructorContext, type ConstructorRun } from '../programs/upgrade/constructor.js';
import type { Chain } from '../transactions/chain.js';
import { nameAsField } from '../values/literals.js';
import { isStruct, parseValue, printParsed, type Parsed } from '../values/parse.js';
import type { CallNode } from './trace.js';

/** What would become of a call that is not sent. */
export interface Forecast {
  /** `unknown`: its finalize block has a command that only an engine can run. */
  status: 'accepted' | 'rejected' | 'unknown';
  reason?: string;
}

function argumentsOf(future: string): Parsed[] {
  const parsed = parseValue(future);
  return isStruct(parsed) && Array.isArray(parsed.arguments) ? parsed.arguments : [];
}

class Rehearsal {
  readonly unread = new Set<string>();
  /** The finalize block that failed, or the first that could not be followed. */
  readonly culprits = new Map<ConstructorRun['verdict'], string>();
  private readonly writes: ConstructorRun['writes'] = new Map();

  constructor(
    private readonly programs: ReadonlyMap<string, Program>,
    private readonly slots: ReadonlyMap<string, string | null>,
    private readonly block: Pick<ConstructorContext, 'height' | 'networkId'>,
  ) {}

  run(node: CallNode): ConstructorRun {
    const program = this.programs.get(node.program);
    const component = program && findComponent(program, 'finalize', node.function);
    const ports = component ? portsOf(component, 'input') : [];
    const values = argumentsOf(node.future ?? '[]').map(printParsed);
    const futures = ports.filter((port) => port.type.endsWith('.future')).map((port) => port.operand);
    const callees = node.calls.filter((call) => call.future !== undefined);
    const read = (slot: string): string | null | undefined => {
      if (!this.slots.has(slot)) this.unread.add(slot);
      return this.slots.get(slot);
    };
    const run = runCommands(node.program, component?.statements ?? [], {
      context: { ...this.block, read },
      writes: this.writes,
      registers: new Map(ports.map((port, index) => [port.operand, values[index]])),
      settle: (register) => {
        const callee = calleeOf(values[Number(register.slice(1))] ?? '', callees, callees[futures.indexOf(register)]);
        return callee && this.run(callee);
      },
    });
    if (!this.culprits.has(run.verdict))
      this.culprits.set(run.verdict, `${node.program}/${node.function} at \`${run.statement}\`${seenBy(run)}`);
    return run;
  }
}

/** A dynamic future shows only its program and function, so among equal ones it is taken to keep the calls' order. */
function calleeOf(future: string, callees: CallNode[], inOrder: CallNode | undefined): CallNode | undefined {
  const exact = callees.find((callee) => printParsed(parseValue(callee.future ?? '')) === future);
  return exact ?? (inOrder && isNamedIn(future, inOrder) ? inOrder : undefined);
}

function isNamedIn(future: string, { program, function: name }: CallNode): boolean {
  return [program, name].every(
    (part) => future.includes(part.replace(/\.aleo$/, '')) || future.includes(nameAsField(part)),
  );
}

function seenBy({ verdict, statement = '', seen }: ConstructorRun): string {
  if (verdict !== 'fails') return '';
  const [name, last] = [...seen].at(-1) ?? [];
  if (last === null) return `, since ${name} holds nothing`;
  const operands = statement.split(' ').filter((word) => /^(r\d|block\.)/.test(word) && seen.get(word));
  return operands.length > 0 ? `, where ${operands.map((word) => `${word} is ${seen.get(word)}`).join(' and ')}` : '';
}

/** Follows a call's finalize blocks over the chain as it is now, as far as their values can be known. */
export async function foresee(
  { client, facts }: Chain,
  root: CallNode,
  programs: ReadonlyMap<string, Program>,
): Promise<Forecast> {
  const block = { height: (await client.height()) + 1, networkId: NETWORKS.indexOf(facts.network) };
  const slots = new Map<string, string | null>();
  for (;;) {
    const rehearsal = new Rehearsal(programs, slots, block);
    const { verdict } = rehearsal.run(root);
    const place = rehearsal.culprits.get(verdict);
    if (rehearsal.unread.size === 0) {
      if (verdict === 'passes') return { status: 'accepted' };
      return verdict === 'fails'
        ? { status: 'rejected', reason: `the finalize block fails in ${place}` }
        : {
            status: 'unknown',
            reason: `the finalize block was not run to its end: only an engine can go on in ${place}`,
          };
    }
    for (const slot of rehearsal.unread) slots.set(slot, await client.slot(slot));
  }
}
