import { findComponent, isProgramId, portsOf, type Program, type ProgramsById } from '../aleo/bytecode/program.js';
import {
  runCommands,
  type Access,
  type Frame,
  type Run,
  type Shared,
  type Stop,
} from '../aleo/interpreter/commands.js';
import { slotName, type Environment } from '../aleo/interpreter/environment.js';
import { ADDRESS_OF, awaitsRandom, explain, type Explanation } from '../aleo/interpreter/explain.js';
import { accessValue } from '../aleo/values/text.js';
import { versionAt } from '../config/heights.js';
import { NETWORKS } from '../config/options.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';
import type { Chain } from '../transactions/chain.js';
import { Lookups } from '../transactions/lookups.js';
import type { CallNode, StateAccess } from './trace.js';

/** The block that a call is followed in, and the state that it meets there. */
export interface BlockState {
  height: number;
  timestamp?: number;
  /** Gives null for an absent entry, and undefined for one that is not known. */
  read(slot: string): Promise<string | null | undefined>;
}

export interface FollowedCall {
  verdict: Run['verdict'];
  accesses: Map<CallNode, StateAccess[]>;
  /** The last value written to each slot. */
  writes: Run['writes'];
  /** Where the blocks failed, or where they first could not be followed. */
  place?: string;
  /** What kept a value or the verdict from being known, in words that follow "depends on". */
  missing: string;
  failure?: { program: string; function: string; statement: string } & Explanation;
  /** Whether a command read the block's time. */
  readsTime: boolean;
}

export const RANDOM = 'a random number';

/** Says where a function got the operand that it passes to its finalize block. */
function originOf(program: Program, node: CallNode, operand: string, caller?: CallNode): string {
  const subject = `${node.program}/${node.function}`;
  if (operand === 'self.caller' && caller) return `${ADDRESS_OF} ${caller.program}, which called ${subject}`;
  if (isProgramId(operand)) return `${ADDRESS_OF} ${operand}`;
  if (operand.startsWith('self.')) return `${operand} in ${subject}`;
  const [, register, access = ''] = /^(r\d+)((?:\.(?!aleo\b)|\[).*)?$/.exec(operand) ?? [];
  if (!register) return 'a constant';
  const component = findComponent(program, 'function', node.function);
  const input = portsOf(component, 'input').findIndex((port) => port.operand === register);
  if (input >= 0) return `${access && `${access.replace(/^\./, '')} of `}input ${input + 1} of ${subject}`;
  const maker = component?.statements.find(({ words }) => words.slice(words.lastIndexOf('into')).includes(register));
  return maker ? `\`${maker.text}\` in ${subject}` : subject;
}

export function runBlocks(
  root: CallNode,
  programs: ProgramsById,
  environment: Environment,
  shared: Shared = { writes: new Map() },
): [Run, Map<CallNode, Access[]>] {
  const accesses = new Map<CallNode, Access[]>();
  const { writes } = shared;
  function runBlock(node: CallNode, caller?: CallNode): Run {
    const program = programs.get(node.program);
    if (!program) throw new Error(`${node.program} was called, and not fetched`);
    const component = findComponent(program, 'finalize', node.function);
    if (!component) return { verdict: 'passes', seen: new Map(), writes, outputs: [] };
    const statements = findComponent(program, 'function', node.function)?.statements;
    const passed = statements?.find(({ words }) => words[0] === 'async')?.words.slice(2) ?? [];
    const frame: Frame = { ...shared, inputs: [], accesses: [], futures: new Map() };
    accesses.set(node, frame.accesses);
    for (const [index, { operand, type }] of portsOf(component, 'input').entries()) {
      const callee = type.endsWith('.future') ? node.futureSources[index] : undefined;
      if (callee) frame.futures.set(operand, () => runBlock(callee, node));
      const value = type === 'dynamic.future' ? undefined : accessValue(node.future ?? '[]', `[${index}u32]`);
      frame.inputs.push({ name: operand, value, origin: originOf(program, node, passed[index] ?? '', caller) });
    }
    return runCommands(program, component, environment, frame);
  }
  return [runBlock(root), accesses];
}

function missingIn(accesses: Map<CallNode, Access[]>, programs: ProgramsById, stop?: Stop): string {
  if (stop && awaitsRandom(stop)) return RANDOM;
  const first = [...accesses.values()].flat().find(({ key, value }) => key === undefined || value === undefined);
  if (first?.kind === 'read' && first.key) return `what ${slotName(first)} held at the time, which is not known`;
  // A random number may also have come by way of a mapping.
  const draws = ({ program, function: name }: CallNode): boolean | undefined =>
    findComponent(programs.get(program), 'finalize', name)?.statements.some(({ words }) => words[0] === 'rand.chacha');
  return first && [...accesses.keys()].some(draws) ? RANDOM : 'a value that only an engine can work out';
}

export function programIdsIn({ program, calls }: CallNode): string[] {
  return [program, ...calls.flatMap(programIdsIn)];
}

/** Follows a call's finalize blocks. Only what depends on a random number, or on a slot that is not known, stays so. */
export async function followCall(
  session: Chain,
  chain: ChainPrograms,
  root: CallNode,
  block: BlockState,
  lookups = new Lookups(session, chain, (slot) => block.read(slot)),
): Promise<FollowedCall> {
  const { height, timestamp } = block;
  const { consensusHeights, network } = session.facts;
  const { read, deployment, compute } = lookups;
  const environment = {
    ...{ height, timestamp, read, deployment, compute },
    version: versionAt(consensusHeights, height),
    networkId: NETWORKS.indexOf(network),
  };
  const programs = await chain.programsOf(programIdsIn(root));
  const [{ verdict, stop, writes, seen }, accesses] = await lookups.settle(() =>
    runBlocks(root, programs, environment),
  );
  const readsTime = seen.has('block.timestamp');
  const missing = missingIn(accesses, programs, stop);
  if (!stop) return { verdict, accesses, writes, readsTime, missing };

  const { program, component, statement } = stop;
  const place = `${program.id}/${component.name} at \`${statement}\``;
  if (verdict !== 'fails') return { verdict, accesses, writes, readsTime, missing, place };
  const explanation = explain(stop, (id) => programs.get(id) ?? deployment(id)?.program);
  const failure = { program: program.id, function: component.name, statement, ...explanation };
  return { verdict, accesses, writes, readsTime, missing, place, failure };
}
