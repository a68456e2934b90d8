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
  /** `opaque` is declared by an import that is not at hand. */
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
  // An item of `records()`.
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
