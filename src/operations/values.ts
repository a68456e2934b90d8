import { decodeValue } from '../aleo/values/decode.js';
import { naming } from '../aleo/values/fit.js';
import { nameAsField, shown } from '../aleo/values/literals.js';
import type { DecodedValue } from '../aleo/values/types.js';

/** Aleo text, such as an output or a record, in JavaScript. */
export function decode(text: string): DecodedValue {
  return naming(`"${shown(text)}"`, () => decodeValue(String(text)));
}

/** The name of a program or a function, as the field that a dynamic call takes. */
export function field(name: string): string {
  return naming('The name', () => nameAsField(name));
}
