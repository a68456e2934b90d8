import { FIELD_MODULUS } from '../aleo/values/literals.js';
import { functionBody, get, i32, i64, loopWhile, set, when, type Code } from './wasm-code.js';

// Four fifths of the SDK's time goes into three routines that multiply field elements. They were written for words of 64
// bits, whose products WebAssembly cannot hold. Ours split an element into limbs of 29 bits, so that a whole column of
// products adds up with no carry. They give the same bits: Montgomery's product, (a × b) / 2^256 modulo the prime.

const [WORDS, WORD_BITS, ELEMENT_BYTES] = [4, 64, 32];
const [LIMBS, LIMB_BITS] = [9, 29];
const COLUMNS = 2 * LIMBS - 1;
const LAST_LIMB_BITS = WORDS * WORD_BITS - (LIMBS - 1) * LIMB_BITS;
/** A column has room for the products of this many pairs, and for those of the reduction. */
const PAIRS_BETWEEN_CARRIES = 4;

const range = (length: number, first = 0): number[] => Array.from({ length }, (_, index) => first + index);
const lowBits = (value: Code, bits: number): Code => i64.and(value, i64.of(2 ** bits - 1));
const ofModulus = (index: number, bits: number): Code =>
  i64.of(BigInt.asUintN(bits, FIELD_MODULUS >> BigInt(index * bits)));

/** Gives the bits from `start` on of a number whose digits have `bits` each. Those above the 64th are lost. */
function bitsFrom(digits: Code[], bits: number, start: number, length: number): Code {
  const parts = digits.flatMap((digit, index) => {
    const shift = index * bits - start;
    if (shift <= -bits || shift >= length) return [];
    return [shift < 0 ? i64.shiftRight(digit, i64.of(-shift)) : i64.shiftLeft(digit, i64.of(shift))];
  });
  return i64.or(...parts);
}

/** Writes the code of one routine. Each method gives statements, and the fields number the routine's locals. */
class Routine {
  private readonly words: number;
  private readonly a: number;
  private readonly b: number;
  private readonly columns: number;
  private readonly spare: number;

  constructor(private readonly parameters: number) {
    this.words = parameters;
    this.a = this.words + WORDS;
    this.b = this.a + LIMBS;
    this.columns = this.b + LIMBS;
    this.spare = this.columns + COLUMNS;
  }

  body(...code: Code[]): Buffer {
    return functionBody(this.spare + 1 - this.parameters, ...code);
  }

  addProduct(first: Code, second: Code): Code {
    const { a, b } = this;
    const products = (column: number): Code[] =>
      this.pairsOf(column).map(([one, other]) => i64.mul(get(a + one), get(b + other)));
    return [...this.loadLimbs(first, a), ...this.loadLimbs(second, b), ...this.addToColumns(products)];
  }

  /** Each product of two different limbs comes twice, so it is made once, from a doubled limb. */
  addSquare(address: Code): Code {
    const { a, b: doubled } = this;
    const doubling = range(LIMBS).flatMap((limb) => set(doubled + limb, i64.shiftLeft(get(a + limb), i64.of(1))));
    const products = (column: number): Code[] =>
      this.pairsOf(column)
        .filter(([one, other]) => one <= other)
        .map(([one, other]) => i64.mul(get(a + one), get((one === other ? a : doubled) + other)));
    return [...this.loadLimbs(address, a), ...doubling, ...this.addToColumns(products)];
  }

  /** Leaves one limb in each column from `first` on, and the rest in the last. */
  carry(first: number): Code {
    return range(COLUMNS - 1 - first, this.columns + first).flatMap((column) => [
      ...set(column + 1, i64.add(get(column + 1), i64.shiftRight(get(column), i64.of(LIMB_BITS)))),
      ...set(column, lowBits(get(column), LIMB_BITS)),
    ]);
  }

  /** Adds the multiple of the prime that clears the low 256 bits, and stores the rest. */
  reduceInto(address: Code): Code {
    const { words, columns, spare: factor } = this;
    const clearing = range(LIMBS).flatMap((limb) => {
      const column = columns + limb;
      const isLast = limb === LIMBS - 1;
      // The prime's first limb is 1, so the factor that clears a column is its negative.
      return [
        set(factor, lowBits(i64.sub(i64.of(0), get(column)), isLast ? LAST_LIMB_BITS : LIMB_BITS)),
        set(column, i64.add(get(column), get(factor))),
        ...range(LIMBS - 1, 1).map((step) =>
          set(column + step, i64.add(get(column + step), i64.mul(get(factor), ofModulus(step, LIMB_BITS)))),
        ),
        isLast ? [] : set(column + 1, i64.add(get(column + 1), i64.shiftRight(get(column), i64.of(LIMB_BITS)))),
      ].flat();
    });
    const high = range(LIMBS, columns + LIMBS - 1).map(get);
    const packing = range(WORDS).flatMap((word) =>
      set(words + word, bitsFrom(high, LIMB_BITS, LAST_LIMB_BITS + word * WORD_BITS, WORD_BITS)),
    );
    const storing = range(WORDS).flatMap((word) => i64.store(address, word * 8, get(words + word)));
    return [...clearing, ...this.carry(LIMBS - 1), ...packing, ...this.subtractModulusIfReached(), ...storing];
  }

  private subtractModulusIfReached(): Code {
    const { words, a: difference, spare: borrow } = this;
    // No word of the prime is all ones, so adding the borrow to one cannot overflow.
    const subtracting = range(WORDS).flatMap((word) => {
      const taken = i64.add(ofModulus(word, WORD_BITS), word === 0 ? i64.of(0) : get(borrow));
      return [
        ...set(difference + word, i64.sub(get(words + word), taken)),
        ...set(borrow, i64.fromI32(i64.isBelow(get(words + word), taken))),
      ];
    });
    const keeping = range(WORDS).map((word) => set(words + word, get(difference + word)));
    const mayHaveReached = i64.isAtLeast(get(words + WORDS - 1), ofModulus(WORDS - 1, WORD_BITS));
    return when(mayHaveReached, subtracting, when(i64.isBelow(get(borrow), i64.of(1)), ...keeping));
  }

  private loadLimbs(address: Code, firstLimb: number): Code {
    const words = range(WORDS, this.words);
    const limbAt = (limb: number): Code => bitsFrom(words.map(get), WORD_BITS, limb * LIMB_BITS, LIMB_BITS);
    return [
      ...words.flatMap((local, word) => set(local, i64.load(address, word * 8))),
      ...range(LIMBS).flatMap((limb) => set(firstLimb + limb, lowBits(limbAt(limb), LIMB_BITS))),
    ];
  }

  private pairsOf(column: number): [number, number][] {
    return range(LIMBS).flatMap((one) => (column - one >= 0 && column - one < LIMBS ? [[one, column - one]] : []));
  }

  private addToColumns(products: (column: number) => Code[]): Code {
    return range(COLUMNS).flatMap((column) => {
      const local = this.columns + column;
      return set(local, i64.add(get(local), ...products(column)));
    });
  }
}

/** `(target, other)` multiplies the target by the other. */
export function multiply(): Buffer {
  const routine = new Routine(2);
  return routine.body(routine.addProduct(get(0), get(1)), routine.reduceInto(get(0)));
}

/** `(target)` squares the target, and returns its address. */
export function square(): Buffer {
  const routine = new Routine(1);
  return routine.body(routine.addSquare(get(0)), routine.reduceInto(get(0)), get(0));
}

/** `(target, list, length, otherList, otherLength)` adds up the products of the lists' pairs. */
export function sumOfProducts(): Buffer {
  const [target, list, left, otherList, otherLength] = [0, 1, 2, 3, 4];
  const routine = new Routine(5);
  const mustCarry = i32.isZero(i32.and(get(left), i32.of(PAIRS_BETWEEN_CARRIES - 1)));
  return routine.body(
    when(i32.isBelow(get(otherLength), get(left)), set(left, get(otherLength))),
    loopWhile(
      get(left),
      when(mustCarry, routine.carry(0)),
      routine.addProduct(get(list), get(otherList)),
      ...[list, otherList].map((address) => set(address, i32.add(get(address), i32.of(ELEMENT_BYTES)))),
      set(left, i32.sub(get(left), i32.of(1))),
    ),
    routine.reduceInto(get(target)),
  );
}
