import { isPair, isScalar, visit, type Document, type Scalar } from 'yaml';

/** The keys of steps that hold Aleo values. */
const VALUE_KEYS = ['inputs', 'key', 'equals', 'value', 'randomizer'];
/** With the spellings of YAML 1.1, which 1.2 takes for text: underscores, binary, and a sign before a prefix. */
const INTEGER = /^([+-]?)(0x_*[\da-fA-F][\da-fA-F_]*|0o_*[0-7][0-7_]*|0b_*[01][01_]*|\d[\d_]*)$/;
const DECIMAL = /^([+-]?)(\d*)\.?(\d*)(?:e([+-]?\d{1,3}))?$/i;

/** A float such as 1e18 or 2.5e18, by its digits. One with a fraction stays text, since rounding could make it whole. */
function exactFloat(source: string): bigint | string | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(source.replaceAll('_', '')) ?? [];
  if (sign === undefined) return undefined;
  const shift = BigInt(exponent) - BigInt(fraction.length);
  const digits = BigInt(sign + whole + fraction);
  if (shift >= 0n) return digits * 10n ** shift;
  return digits % 10n ** -shift === 0n ? digits / 10n ** -shift : source;
}

function exactValue({ value, source = '', type, tag }: Scalar): unknown {
  if (typeof value === 'number') return exactFloat(source) ?? value;
  const [, sign, digits] = (typeof value === 'string' && type === 'PLAIN' && !tag && INTEGER.exec(value)) || [];
  return digits ? BigInt(digits.replaceAll('_', '')) * (sign === '-' ? -1n : 1n) : value;
}

/**
 * Settles the numbers of a document that was parsed with `intAsBigInt`. In an Aleo value, one that a JavaScript number
 * cannot hold is a bigint. All others are numbers.
 */
export function readNumbers(document: Document): void {
  visit(document, {
    Scalar(place, scalar, path) {
      const keys = path.flatMap((node) => (isPair(node) && isScalar(node.key) ? String(node.key.value) : []));
      const isInValue = place !== 'key' && keys[0] === 'steps' && keys.some((key) => VALUE_KEYS.includes(key));
      const value = isInValue ? exactValue(scalar) : scalar.value;
      const isNumber = typeof value === 'bigint' && (!isInValue || Number.isSafeInteger(Number(value)));
      scalar.value = isNumber ? Number(value) : value;
    },
  });
}
