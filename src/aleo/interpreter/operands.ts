import { componentChecksum } from '../bytecode/checksums.js';
import { parseValue } from '../values/parse.js';
import { accessValue } from '../values/text.js';
import { CLOCK_VERSION, Failure, type Environment, type Traced } from './environment.js';
import { constantOf, HALT, MAY_HALT, type Scope, type Value } from './instructions.js';

const REGISTER = /^(r\d+)((?:\.(?!aleo\b)|\[).*)?$/;
const PROGRAM_FACT = /^(?:(\w+\.aleo)\/)?(?:(\w+)\/)?(checksum|edition|program_owner)$/;

/** The member of a struct or an array that a cast has just built is the operand that it was built from. */
function memberSource({ origin, sources, value }: Traced, access: string): [Traced, rest: string] | undefined {
  const [step, member, index] = /^(?:\.(\w+)|\[(\d+)u32\])/.exec(access) ?? [];
  if (!step || !value || !origin?.startsWith('cast ')) return undefined;
  const source = sources?.[Object.keys(parseValue(value, { anyDepth: true })).indexOf(member ?? index ?? '')];
  return source && [source, access.slice(step.length)];
}

function accessed(whole: Traced, access: string): Traced {
  const member = memberSource(whole, access);
  return member ? accessed(...member) : { ...whole, value: whole.value && accessValue(whole.value, access) };
}

/** Loads the operands of one block's commands. It throws `Failure` where the engine would fail to. */
export class Operands {
  readonly registers = new Map<string, Traced>();

  constructor(
    private readonly scope: Scope,
    private readonly environment: Environment,
    /** It is called where only the engine can tell whether an operand has a value. */
    private readonly onDoubt: () => void,
  ) {}

  load(name: string): Traced {
    const [, register, access = ''] = REGISTER.exec(name) ?? [];
    if (!register) return { name, value: this.valueOf(name) };
    const held = this.registers.get(register);
    if (!held) throw new Failure(`a branch jumps over the command that sets ${register}`);
    return { ...accessed(held, access), name };
  }

  private valueOf(operand: string): Value {
    const { height, timestamp, networkId, version } = this.environment;
    if (operand === 'block.height') return `${height}u32`;
    if (operand === 'network.id') return `${networkId}u16`;
    if (operand === 'block.timestamp') {
      if (version < CLOCK_VERSION) throw new Failure(`a block has no time before V${CLOCK_VERSION}`);
      return timestamp === undefined ? undefined : `${timestamp}i64`;
    }
    const [, id = this.scope.program.id, component, fact] = PROGRAM_FACT.exec(operand) ?? [];
    if (fact) return this.programFact(id, fact, component);
    const constant = constantOf(operand, this.scope);
    if (constant === HALT) throw new Failure(`${operand} does not exist`);
    if (constant !== MAY_HALT) return constant;
    return void this.onDoubt();
  }

  private programFact(id: string, fact: string, component?: string): Value {
    const deployment = this.environment.deployment(id);
    if (fact === 'edition') return deployment ? `${deployment.edition}u16` : undefined;
    if (fact === 'checksum') {
      const checksum = deployment?.checksum();
      return deployment && checksum && component ? componentChecksum(deployment.program, component) : checksum;
    }
    const owner = deployment?.owner();
    if (owner === null) throw new Failure(`${id} has no owner`);
    if (owner === undefined) this.onDoubt();
    return owner;
  }
}
