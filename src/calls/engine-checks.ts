import { CREDITS, findComponent, hasConstructor, portsOf, type ProgramsById } from '../aleo/bytecode/program.js';
import { recordMember } from '../aleo/values/text.js';
import type { BuiltExecution, DecryptedTransition } from '../builder/protocol.js';
import { versionOf } from '../config/versions.js';
import { formatCredits } from '../support/words.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';
import type { Call } from '../transactions/transact.js';
import { recordsOf } from './trace.js';

export interface DryRun {
  call: Call;
  built: BuiltExecution;
  /** The signer's public microcredits, and how many of them the call is known to need. */
  balance: number;
  needed: number;
}

/** From this version records have today's form, and edition 0 of a program without a constructor does not run. */
const MIGRATION_VERSION = versionOf('migrated records');
/** From this version a record that a call is given must be shown to exist, which only spending it does. */
const RECORD_CHECK_VERSION = versionOf('records must exist');

function callsCredits({ transitions }: BuiltExecution, ...names: string[]): boolean {
  return transitions.some((it) => it.program === CREDITS && names.includes(it.function));
}

/** Gives the index of an input that is a record, and that no function spends. */
function unspentInput({ call, built }: DryRun): number {
  const spent = built.spent.map(({ text }) => recordMember(text, '_nonce'));
  return call.inputs
    .map((input) => recordMember(input, '_nonce'))
    .findIndex((nonce) => nonce && !spent.includes(nonce));
}

/** Says why an engine would refuse the call before its finalize blocks run. */
export async function refusalOf(chain: ChainPrograms, dryRun: DryRun, version: number): Promise<string | undefined> {
  const { call, built, balance, needed } = dryRun;
  if (needed > balance && !call.signer.development)
    return `${call.signer.label} cannot pay: it needs ${formatCredits(needed)} credits, and has ${formatCredits(balance)}`;
  if (callsCredits(built, 'fee_public', 'fee_private')) return 'the engines refuse a fee that is sent as a call';
  if (version >= RECORD_CHECK_VERSION && unspentInput(dryRun) >= 0)
    return `the engines refuse a record that is only read, and no function spends input ${unspentInput(dryRun) + 1}`;
  if (version < MIGRATION_VERSION) {
    const hasRecords = built.spent.length > 0 || recordsOf(built.transitions).length > 0;
    return hasRecords ? `before V${MIGRATION_VERSION} the engines refuse the records that the SDK makes` : undefined;
  }
  for (const { program, edition } of (await chain.withImports(built.transitions.map((it) => it.program))).values())
    if (edition === 0 && program.id !== CREDITS && !hasConstructor(program))
      return `${program.id} has no constructor, and cannot run until it is deployed a second time`;
  return undefined;
}

function dropsRecord(programs: ProgramsById, transition: DecryptedTransition): boolean {
  const component = findComponent(programs.get(transition.program), 'function', transition.function);
  const outputs = portsOf(component, 'output').map((port) => port.operand);
  return (component?.statements ?? []).some(({ text }) => {
    const made = /^cast .* into (r\d+) as (?!dynamic\.)\w+\.record$/.exec(text)?.[1];
    return made !== undefined && !outputs.includes(made);
  });
}

/** Names a check outside the finalize blocks that the call may fail, and that only an engine can make. */
export function undecidedCheck(built: BuiltExecution, programs: ProgramsById): string | undefined {
  if (callsCredits(built, 'bond_validator')) return 'the committee has room';
  if (callsCredits(built, 'upgrade')) return 'the record may be upgraded';
  const dropping = built.transitions.find((each) => dropsRecord(programs, each));
  return dropping && `${dropping.program}/${dropping.function} may make a record that it does not output`;
}
