import { mod } from '@noble/curves/abstract/modular.js';
import { programAsSentBy } from '../aleo/bytecode/impersonation.js';
import { CREDITS, findComponent, parseProgram, portsOf, type Program } from '../aleo/bytecode/program.js';
import { bitsToNumber, literalBits } from '../aleo/values/bits.js';
import { FIELD_MODULUS } from '../aleo/values/literals.js';
import type { Transition, TransitionValue } from '../chain/blocks.js';
import { LoadedPrograms } from './loaded-programs.js';
import { fingerprintOf, type ProgramCopy } from './protocol.js';
import type { Sdk } from './sdk.js';
import { standInOf, type StandIn } from './stand-in.js';
import type { TransitionIds } from './transition-ids.js';

const xOf = (address: string): bigint => bitsToNumber(literalBits(address));

/**
 * Runs calls as an address whose key nobody has. Programs are rewritten, and kept apart from those of plain calls. The
 * SDK takes no copy of `credits.aleo`, so what that program did with the stand-in is corrected afterwards.
 */
export class Impersonation {
  readonly programs: LoadedPrograms;
  readonly standIn: StandIn;
  private readonly credits: Program;
  private readonly copies = new Map<string, { original: string; copy: ProgramCopy }>();
  private address = '';

  constructor(
    sdk: Sdk,
    private readonly ids: TransitionIds,
  ) {
    this.programs = new LoadedPrograms(sdk);
    this.standIn = standInOf(sdk);
    this.credits = parseProgram(sdk.creditsText(), CREDITS);
  }

  /** These are the fingerprints of the chain's programs, from which the loaded ones were made. */
  get fingerprints(): Record<string, string> {
    return Object.fromEntries(this.programs.copies.map(({ id }) => [id, this.copies.get(id)?.original ?? '']));
  }

  /** Loads the programs as `address` runs them, and gives those copies. */
  load(address: string, programs: ProgramCopy[], andNoOther: boolean): ProgramCopy[] {
    if (address !== this.address) {
      this.programs.clear();
      this.copies.clear();
      this.address = address;
    }
    const copies = programs.map((program) => {
      const [known, original] = [this.copies.get(program.id), fingerprintOf(program)];
      if (known?.original === original) return known.copy;
      const copy = { ...program, text: programAsSentBy(parseProgram(program.text, program.id), address) };
      this.copies.set(program.id, { original, copy });
      return copy;
    });
    this.programs.load(copies, andNoOther);
    return copies;
  }

  /** `credits.aleo` asserts that some inputs are not the sender. Gives the VM's words for one that is. */
  failureIn(transitions: Transition[]): string | undefined {
    for (const transition of transitions.filter(({ program }) => program === CREDITS)) {
      const component = findComponent(this.credits, 'function', transition.function);
      const senders = transition === transitions.at(-1) ? ['self.signer', 'self.caller'] : ['self.signer'];
      const inputs = portsOf(component, 'input').map(({ operand }) => operand);
      for (const [place, { text, words }] of (component?.statements ?? []).entries()) {
        const [opcode, sender = '', register = ''] = words;
        if (opcode !== 'assert.neq' || !senders.includes(sender)) continue;
        if (transition.inputs[inputs.indexOf(register)]?.value === this.address)
          return `Instruction (${text};) at index ${place - inputs.length} failed: both are ${this.address}`;
      }
    }
    return undefined;
  }

  /** Puts the address wherever the stand-in shows. Callees come first, so their callers get their new futures. */
  corrected(transitions: Transition[]): Transition[] {
    const replacements = new Map([[this.standIn.address, this.address]]);
    return transitions.map((signed) => {
      const outputs = signed.outputs.map((output) => this.withSender(output));
      const transition = { ...signed, outputs, scm: `${xOf(this.address)}field` };
      const before = outputs.find(({ type }) => type === 'future')?.value;
      const after = before?.replace(/\w+/g, (word) => replacements.get(word) ?? word);
      if (!before || !after || after === before) return transition;
      replacements.set(this.ids.checksumOf(before), this.ids.checksumOf(after));
      return this.ids.withFuture(transition, after);
    });
  }

  /** A record tells its owner who sent it, as the sum of that address and a mask. */
  private withSender(output: TransitionValue): TransitionValue {
    if (!output.sender_ciphertext) return output;
    const mask = bitsToNumber(literalBits(output.sender_ciphertext)) - xOf(this.standIn.address);
    return { ...output, sender_ciphertext: `${mod(mask + xOf(this.address), FIELD_MODULUS)}field` };
  }
}
