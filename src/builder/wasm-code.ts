// The little of WebAssembly's binary format that it takes to write a function, and to put it in a module.

/** Instructions as bytes. An operator takes the code of its operands, and gives the code of its result. */
export type Code = number[];

const CODE_SECTION = 10;
const HEADER_BYTES = 8;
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

/** Gives the module with the function bodies for which `replace` gives another. */
export function replaceFunctions(module: Buffer, replace: (body: Buffer) => Buffer | undefined): Buffer {
  let at = HEADER_BYTES;
  const readNumber = (): number => {
    const byte = module.readUInt8(at++);
    return byte < 0x80 ? byte : (byte & 0x7f) + readNumber() * 0x80;
  };
  const readSized = (): Buffer => {
    const size = readNumber();
    return module.subarray(at, (at += size));
  };
  while (module.readUInt8(at++) !== CODE_SECTION) readSized();
  const before = module.subarray(0, at);
  readNumber();

  const parts: Buffer[] = [];
  let keptFrom = at;
  for (let left = readNumber(); left > 0; left--) {
    const start = at;
    const body = replace(readSized());
    if (!body) continue;
    parts.push(module.subarray(keptFrom, start), Buffer.from(unsigned(body.length)), body);
    keptFrom = at;
  }
  parts.push(module.subarray(keptFrom, at));
  const size = parts.reduce((sum, part) => sum + part.length, 0);
  return Buffer.concat([before, Buffer.from(unsigned(size)), ...parts, module.subarray(at)]);
}
