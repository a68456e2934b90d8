import { isAddress } from '../../config/accounts.js';
import { START_AFRESH } from '../../config/heights.js';
import type { Program } from '../bytecode/program.js';
import type { Run } from '../interpreter/commands.js';
import { wayPastAddress } from '../interpreter/explain.js';
import { integerOf } from '../values/text.js';
import { runConstructor, type ConstructorContext } from './constructor.js';
import { policyOf } from './policy.js';

export interface Refusal {
  reason: string;
  suggestions: string[];
  /** What to suggest instead for a chain that is not ours, which cannot be advanced or started afresh. */
  elsewhere?: string[];
  /** The address that the constructor would take as the sender. */
  wantedSigner?: string;
}

function waysToSignAs(address: string): Omit<Refusal, 'reason'> {
  const suggestions = wayPastAddress(address, true);
  return { suggestions, elsewhere: [`plan it with --as ${address}`], wantedSigner: address };
}

/** A timelock ends at one of the numbers that the constructor compares, at a sum of two, or one block later. */
function firstPassingHeight(program: Program, context: ConstructorContext, run: Run): number | undefined {
  if (!run.seen.has('block.height')) return undefined;
  const numbers = [...run.seen.values()].flatMap((value) => Number(integerOf(value)?.amount ?? 0));
  const sums = numbers.flatMap((one) => [0, ...numbers].flatMap((other) => [one + other, one + other + 1]));
  return [...new Set(sums)]
    .filter((height) => height > context.height && height < 2 ** 32)
    .sort((one, other) => one - other)
    .find((height) => runConstructor(program, { ...context, height }).verdict !== 'fails');
}

function explainCustom(program: Program, context: ConstructorContext, run: Run): Refusal {
  const height = firstPassingHeight(program, context, run);
  if (height !== undefined) {
    return {
      reason: `Its constructor is a timelock: allowed from block ${height}, and this would land in block ${context.height}.`,
      suggestions: [`run \`aleo-devnet advance --to-height ${height}\`, then try again`],
      elsewhere: [`wait for block ${height}`],
    };
  }
  const owner = [...run.seen.values()].find(
    (value) => value && isAddress(value) && runConstructor(program, { ...context, owner: value }).verdict !== 'fails',
  );
  if (owner)
    return { reason: `Its constructor wants ${owner} to send it, not ${context.owner}.`, ...waysToSignAs(owner) };
  const facts = [...run.seen]
    .filter(([name, value]) => name !== value && value !== undefined)
    .map(([name, value]) => `${name} = ${value ?? 'nothing'}`);
  return {
    reason: `Its constructor fails at \`${run.stop?.statement}\`${facts.length > 0 ? `, with ${facts.join(', ')}` : ''}.`,
    suggestions: ['bring about the state that the constructor asks for, then try again'],
  };
}

/** Says why a constructor fails, and what would make it pass. */
export function explainRefusal(program: Program, context: ConstructorContext, run: Run): Refusal {
  const policy = policyOf(program);
  if (policy.kind === 'noupgrade') {
    return {
      reason: 'It is @noupgrade: its constructor allows edition 0 only.',
      suggestions: [
        `give the new version another name (--rename OLD=NEW), or start afresh: ${START_AFRESH} --deploy PATH`,
      ],
      elsewhere: ['give the new version another name: --rename OLD=NEW'],
    };
  }
  if (policy.kind === 'admin') {
    const reason = `It is @admin: only ${policy.address} may send it, and the signer is ${context.owner}.`;
    return { reason, ...waysToSignAs(policy.address) };
  }
  if (policy.kind === 'checksum') {
    const slot = `${policy.program}/${policy.mapping}[${policy.key}]`;
    const held = run.seen.get(slot) ? 'another' : 'nothing';
    return {
      reason: `Its constructor wants ${slot} to hold the new checksum; it holds ${held}.\nNew checksum: ${context.checksum}`,
      suggestions: [`store that checksum through ${policy.program}, then run \`aleo-devnet upgrade\` again`],
    };
  }
  return explainCustom(program, context, run);
}
