// The little of WebAssembly's binary format that it takes to write a function, and to put it in a module.

/** Instructions as bytes. An operator takes the code of its operands, and gives the code of its result. */
export type Code = number[];

/** A module's sections in their order. Each is kept in parts, so that megabytes are copied only once. */
type Sections = { id: number; parts: Buffer[] }[];

const SECTION = { globals: 6, exports: 7, code: 10 };
const HEADER = Buffer.from('\0asm\x01\0\0\0', 'latin1');
const [I64, NO_RESULT, END] = [0x7e, 0x40, 0x0b];
/** An access says how it is aligned, as a power of two. */
const ALIGNED_TO_8 = 3;

function unsigned(value: number): Code {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsigned(value >>> 7)];
}

function signed(value: bigint): Code {
  const low = Number(value & 0x7fn);
  return value >= -64n && value < 64n ? [low] : [low | 0x80, ...signed(value >> 7n)];
}

function operator(opcode: number): (...operands: Code[]) => Code {
  return (...operands) => operands.reduce((result, operand) => [...result, ...operand, opcode]);
}

export const get = (local: number): Code => [0x20, ...unsigned(local)];
export const getGlobal = (global: number): Code => [0x23, ...unsigned(global)];
export const set = (local: number, value: Code): Code => [...value, 0x21, ...unsigned(local)];
export const when = (condition: Code, ...body: Code[]): Code => [...condition, 0x04, NO_RESULT, ...body.flat(), END];
/** Repeats `body` while `condition` is not zero, which it tests before each round. */
export const loopWhile = (condition: Code, ...body: Code[]): Code => {
  const toLoopStart = [0x0c, 1];
  return [0x03, NO_RESULT, ...when(condition, ...body, toLoopStart), END];
};

export const i32 = {
  of: (value: number): Code => [0x41, ...signed(BigInt(value))],
  isZero: (value: Code): Code => [...value, 0x45],
  isBelow: operator(0x49),
  add: operator(0x6a),
  sub: operator(0x6b),
  and: operator(0x71),
};

export const i64 = {
  of: (value: bigint | number): Code => [0x42, ...signed(BigInt.asIntN(64, BigInt(value)))],
  fromI32: (value: Code): Code => [...value, 0xad],
  load: (address: Code, offset: number): Code => [...address, 0x29, ALIGNED_TO_8, ...unsigned(offset)],
  store: (address: Code, offset: number, value: Code): Code => [
    ...[...address, ...value],
    ...[0x37, ALIGNED_TO_8, ...unsigned(offset)],
  ],
  isBelow: operator(0x54),
  isAtLeast: operator(0x5a),
  add: operator(0x7c),
  sub: operator(0x7d),
  mul: operator(0x7e),
  and: operator(0x83),
  or: operator(0x84),
  shiftLeft: operator(0x86),
  shiftRight: operator(0x88),
};

/** The locals follow the function's parameters, and are all of 64 bits. */
export function functionBody(locals: number, ...code: Code[]): Buffer {
  return Buffer.from([1, ...unsigned(locals), I64, ...code.flat(), END]);
}

class Reader {
  at = 0;

  constructor(readonly bytes: Buffer) {}

  number(): number {
    const byte = this.bytes.readUInt8(this.at++);
    return byte < 0x80 ? byte : (byte & 0x7f) + this.number() * 0x80;
  }

  sized(): Buffer {
    const size = this.number();
    return this.bytes.subarray(this.at, (this.at += size));
  }
}

export function sectionsOf(module: Buffer): Sections {
  const [reader, sections]: [Reader, Sections] = [new Reader(module.subarray(HEADER.length)), []];
  while (reader.at < reader.bytes.length) sections.push({ id: reader.number(), parts: [reader.sized()] });
  return sections;
}

export function moduleOf(sections: Sections): Buffer {
  const sizeOf = (parts: Buffer[]): Code => unsigned(parts.reduce((sum, part) => sum + part.length, 0));
  return Buffer.concat([HEADER, ...sections.flatMap(({ id, parts }) => [Buffer.of(id, ...sizeOf(parts)), ...parts])]);
}

/** Changes a section that has not been changed yet. `edit` gets its reader, after the number of its entries. */
function editing(sections: Sections, id: number, edit: (reader: Reader, count: number) => Buffer[]): Sections {
  return sections.map((section) => {
    const reader = new Reader(section.parts[0] ?? Buffer.of());
    return section.id === id ? { id, parts: edit(reader, reader.number()) } : section;
  });
}

/** Replaces the function bodies for which `replace` gives another. */
export function replaceFunctions(sections: Sections, replace: (body: Buffer) => Buffer | undefined): Sections {
  return editing(sections, SECTION.code, (reader, count) => {
    const parts: Buffer[] = [];
    let keptFrom = 0;
    for (let left = count; left > 0; left--) {
      const start = reader.at;
      const body = replace(reader.sized());
      if (!body) continue;
      parts.push(reader.bytes.subarray(keptFrom, start), Buffer.from(unsigned(body.length)), body);
      keptFrom = reader.at;
    }
    return [...parts, reader.bytes.subarray(keptFrom)];
  });
}

/** Adds a variable of 64 bits after the module's own globals, of which none may be imported. */
export function withExportedGlobal(sections: Sections, name: string, value: number): Sections {
  const [MUTABLE, GLOBAL] = [1, 3];
  const appended = ({ bytes, at }: Reader, count: number, entry: Code): Buffer[] => [
    Buffer.from(unsigned(count + 1)),
    bytes.subarray(at),
    Buffer.from(entry),
  ];
  let index = 0;
  const withGlobal = editing(sections, SECTION.globals, (reader, count) =>
    appended(reader, (index = count), [I64, MUTABLE, ...i64.of(value), END]),
  );
  const entry = [name.length, ...Buffer.from(name), GLOBAL, ...unsigned(index)];
  return editing(withGlobal, SECTION.exports, (reader, count) => appended(reader, count, entry));
}
