import { invert, mod } from '@noble/curves/abstract/modular.js';
import type { Group } from '@provablehq/wasm/testnet.js';
import type { Computation } from '../aleo/interpreter/results.js';
import { widthOf } from '../aleo/values/bits.js';
import { FIELD_MODULUS } from '../aleo/values/literals.js';
import { parseNumber } from '../aleo/values/parse.js';
import { isTrap } from './halts.js';
import type { Hashers } from './hashers.js';
import { verifyProof } from './proofs.js';
import { consume, generatorOf, type Sdk } from './sdk.js';

/** The curve is y² − x² = 1 + d·x²·y². */
const EDWARDS_D = 3021n;

/** Computes what the interpreter cannot: hashes, commitments, signatures, proofs, and all work on the curve. */
export class Computations {
  constructor(
    private readonly sdk: Sdk,
    private readonly hashers: Hashers,
  ) {}

  /** Gives null if the instruction halts. */
  async run(computation: Computation): Promise<string | null> {
    const restoreStack = this.sdk.halts.markStack();
    try {
      const result = await this.resultOf(computation);
      return result === null ? null : String(result);
    } catch (error) {
      // The SDK refuses an operand by throwing text, or by a panic, where the VM would halt.
      if (typeof error !== 'string' && !isTrap(error)) throw error;
      restoreStack();
      return null;
    }
  }

  private async resultOf({ opcode, operands, type }: Computation): Promise<string | boolean | null> {
    const { Address, Field, Signature } = this.sdk.wasm;
    const [first = '', second = '', third = ''] = operands;
    switch (opcode.split('.')[0]) {
      case 'hash':
      case 'commit':
        return this.hashers.digest(opcode, operands, type);
      case 'ecdsa':
        return (await import('./ecdsa.js')).verifyEcdsa(opcode, operands);
      case 'snark':
        return verifyProof(this.sdk, opcode, operands);
      case 'sign':
        return consume(Signature.from_string(first), (signature) =>
          consume(Address.from_string(second), (address) => signature.verifyValue(address, third)),
        );
      case 'aleo::GENERATOR_POWERS':
        return this.generatorPowers();
      case 'cast':
        if (type === 'address') return consume(Address.fromProgramId(first), String);
        if (type === 'group.y') return this.yCoordinate(first);
        return consume(Field.fromString(first), (x) =>
          consume(opcode === 'cast' ? x.toGroup() : x.toGroupLossy(), String),
        );
      default:
        return this.onCurve(opcode, operands);
    }
  }

  private onCurve(opcode: string, operands: string[]): string {
    const { Group, Scalar } = this.sdk.wasm;
    const [first = '', second = ''] = operands[0]?.endsWith('scalar') ? operands.toReversed() : operands;
    const operate = (point: Group): Group => {
      if (opcode === 'neg') return point.inverse();
      if (opcode === 'double') return point.double();
      if (opcode === 'mul') return consume(Scalar.fromString(second), (scalar) => point.scalarMultiply(scalar));
      return consume(Group.fromString(second), (other) =>
        opcode === 'add' ? point.add(other) : point.subtract(other),
      );
    };
    return consume(consume(Group.fromString(first), operate), String);
  }

  /** The SDK gives only x. The curve gives y², and the doubled point's x, which is 2xy / (y² − x²), tells y's sign. */
  private yCoordinate(point: string): string {
    const [x = 0n, doubled = 0n] = [point, this.onCurve('double', [point])].map((each) => parseNumber(each)?.amount);
    if (x === 0n) return '1field';
    const ySquared = (1n + x * x) * invert(1n - EDWARDS_D * x * x, FIELD_MODULUS);
    return `${mod(doubled * (ySquared - x * x) * invert(2n * x, FIELD_MODULUS), FIELD_MODULUS)}field`;
  }

  private generatorPowers(): string {
    let power = generatorOf(this.sdk.wasm);
    const powers = Array.from({ length: widthOf('scalar') }, () => {
      const text = power.toString();
      power = consume(power, (each) => each.double());
      return text;
    });
    power.free();
    return `[${powers.join(', ')}]`;
  }
}
