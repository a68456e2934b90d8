import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { namesIn } from '../support/files.js';

// RocksDB replays its write-ahead logs when it opens, so one more log is a way to write with no RocksDB at hand.

/** A null value deletes the key. */
export type Change = [key: Buffer, value: Buffer | null];

/** A log is cut into blocks, and a record into pieces that each lie within one, behind a checksum, a size and a kind. */
const BLOCK_BYTES = 32_768;
const HEADER_BYTES = 7;
const PIECE = { whole: 1, first: 2, middle: 3, last: 4 };
const [DELETE, PUT] = [0, 1];
/** A manifest's record is a list of tagged fields. These are the ones that may come before its last sequence number. */
const TAGS = { lastSequence: 4, numbers: [2, 3, 9, 10, 203], texts: [1, 8193] };

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  return crc;
});

/** This is CRC-32C, rotated and offset as RocksDB stores it. */
function checksumOf(bytes: Buffer): number {
  const crc = ~bytes.reduce((sum, byte) => (sum >>> 8) ^ (CRC_TABLE[(sum ^ byte) & 255] ?? 0), ~0);
  return (((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0;
}

function varint(number: number): number[] {
  return number < 128 ? [number] : [(number & 127) | 128, ...varint(number >>> 7)];
}

/** It ends at a record that a kill has cut short, as RocksDB does. */
function* recordsIn(log: Buffer): Generator<Buffer> {
  let pieces: Buffer[] = [];
  for (let at = 0; at + HEADER_BYTES <= log.length;) {
    const end = at + HEADER_BYTES + log.readUInt16LE(at + 4);
    const kind = log[at + 6];
    if (end > log.length || kind === 0) return;
    pieces.push(log.subarray(at + HEADER_BYTES, end));
    if (kind === PIECE.whole || kind === PIECE.last) yield Buffer.concat(pieces);
    if (kind !== PIECE.first && kind !== PIECE.middle) pieces = [];
    const room = BLOCK_BYTES - (end % BLOCK_BYTES);
    at = room < HEADER_BYTES ? end + room : end;
  }
}

function sequenceInEdit(edit: Buffer): number {
  let at = 0;
  const number = (): number => {
    const byte = edit[at++] ?? 0;
    return byte < 128 ? byte : byte - 128 + 128 * number();
  };
  for (;;) {
    const [tag, value] = [number(), number()];
    if (tag === TAGS.lastSequence) return value;
    if (TAGS.texts.includes(tag)) at += value;
    else if (!TAGS.numbers.includes(tag)) return 0;
  }
}

/** After a log that ends in half a record, RocksDB reads on only if the next one has exactly this number. */
async function nextSequence(folder: string): Promise<number> {
  let last = 0;
  for (const name of namesIn(folder).filter((each) => /^(MANIFEST-\d+|\d+\.log)$/.test(each))) {
    for (const record of recordsIn(await readFile(join(folder, name)))) {
      const isBatch = name.endsWith('.log');
      const used = isBatch ? Number(record.readBigUInt64LE()) + record.readUInt32LE(8) - 1 : sequenceInEdit(record);
      last = Math.max(last, used);
    }
  }
  return last + 1;
}

function batchOf(sequence: number, changes: Change[]): Buffer {
  const header = Buffer.alloc(12);
  header.writeBigUInt64LE(BigInt(sequence));
  header.writeUInt32LE(changes.length, 8);
  const parts = changes.flatMap(([key, value]) => [
    Buffer.from([value ? PUT : DELETE, ...varint(key.length)]),
    key,
    ...(value ? [Buffer.from(varint(value.length)), value] : []),
  ]);
  return Buffer.concat([header, ...parts]);
}

function logOf(record: Buffer): Buffer {
  const pieces: Buffer[] = [];
  for (let at = 0; at < record.length; at += BLOCK_BYTES - HEADER_BYTES) {
    const data = record.subarray(at, at + BLOCK_BYTES - HEADER_BYTES);
    const [ifLast, otherwise] = at === 0 ? [PIECE.whole, PIECE.first] : [PIECE.last, PIECE.middle];
    const piece = Buffer.concat([Buffer.alloc(HEADER_BYTES), data]);
    piece.writeUInt16LE(data.length, 4);
    piece.writeUInt8(at + data.length === record.length ? ifLast : otherwise, 6);
    piece.writeUInt32LE(checksumOf(piece.subarray(6)));
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}

/** Adds the changes to a database that is not open. They are one record, so it takes all of them or none. */
export async function appendLog(folder: string, changes: Change[]): Promise<void> {
  const numbers = namesIn(folder).map((name) => Number(/^(?:MANIFEST-|OPTIONS-)?(\d+)/.exec(name)?.[1] ?? 0));
  const name = `${String(Math.max(...numbers) + 1).padStart(6, '0')}.log`;
  await writeFile(join(folder, name), logOf(batchOf(await nextSequence(folder), changes)));
}
