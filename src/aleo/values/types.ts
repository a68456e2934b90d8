const INTEGERS = [8, 16, 32, 64, 128].flatMap((bits) => [[`u${bits}`, bits] as const, [`i${bits}`, bits] as const]);
const OTHERS = { address: 253, boolean: 1, field: 253, group: 253, identifier: 248, scalar: 251 };

/** The literal types, with their sizes in bits. */
export const LITERAL_BITS = new Map([...INTEGERS, ...Object.entries(OTHERS), ['signature', 1008], ['string', 2040]]);

export type Visibility = 'constant' | 'public' | 'private';

export interface Member {
  name: string;
  type: ValueType;
  /** Only a record's members have one. */
  visibility?: Visibility;
}

/** A type as a program declares it, with every name resolved. */
export type ValueType =
  | { kind: 'literal'; name: string }
  | { kind: 'array'; element: ValueType; length: number }
  | { kind: 'struct'; name: string; members: Member[] }
  | { kind: 'record'; name: string; program: string; members: Member[] }
  /** A type is `opaque` if the import that declares it was not found. */
  | { kind: 'dynamic-record' | 'future' | 'opaque'; name: string };

/** What a caller may give for a value: Aleo text such as `5u32`, or what JavaScript has for it. */
export type ValueInput =
  | string
  | bigint
  | number
  | boolean
  | readonly ValueInput[]
  | Uint8Array
  | { readonly address: string }
  // This is an item of `records()`.
  | { readonly text: string; readonly commitment: string }
  | { readonly [member: string]: ValueInput };

/** Integers of up to 32 bits are numbers; wider ones, fields, groups and scalars are bigints. */
export type DecodedValue = string | bigint | number | boolean | DecodedValue[] | { [member: string]: DecodedValue };

export function typeName(type: ValueType): string {
  if (type.kind === 'array') return `[${typeName(type.element)}; ${type.length}u32]`;
  return type.kind === 'record' ? `${type.name}.record` : type.name;
}

export function literal(name: string): ValueType {
  return { kind: 'literal', name };
}

export function isRecordType({ kind }: ValueType): boolean {
  return kind === 'record' || kind === 'dynamic-record';
}
