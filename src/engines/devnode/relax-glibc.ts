/**
 * The published devnode asks for glibc 2.38, but only for the C23 spellings of `sscanf` and `strtol`, which add
 * binary literals that it never parses. Pointing those symbols at the classic ones lets it run on Debian 12.
 */
const C23_PREFIX = '__isoc23_';
const NEEDED_VERSION = 'GLIBC_2.38';
const SECTION = { dynamicSymbols: 11, versionNeeds: 0x6ffffffe, symbolVersions: 0x6fffffff };
const SYMBOL_SIZE = 24;
const UNVERSIONED = 1;

interface Section {
  type: number;
  offset: number;
  size: number;
  link: number;
}

function readSections(elf: Buffer): Section[] {
  const table = Number(elf.readBigUInt64LE(0x28));
  return Array.from({ length: elf.readUInt16LE(0x3c) }, (_, index) => {
    const at = table + index * elf.readUInt16LE(0x3a);
    return {
      type: elf.readUInt32LE(at + 4),
      offset: Number(elf.readBigUInt64LE(at + 24)),
      size: Number(elf.readBigUInt64LE(at + 32)),
      link: elf.readUInt32LE(at + 40),
    };
  });
}

/** Gives the offsets in a linked list of records, each of which holds the distance to the next at `nextField`. */
function linkedRecords(elf: Buffer, first: number, nextField: number): number[] {
  const step = elf.readUInt32LE(first + nextField);
  return step === 0 ? [first] : [first, ...linkedRecords(elf, first + step, nextField)];
}

/** Edits a 64-bit little-endian ELF file in place. Any other file is left as it is. */
export function relaxGlibc(elf: Buffer): void {
  if (elf.toString('latin1', 0, 6) !== '\x7fELF\x02\x01') return;
  const sections = readSections(elf);
  const ofType = (type: number): Section | undefined => sections.find((section) => section.type === type);
  const symbols = ofType(SECTION.dynamicSymbols);
  const versions = ofType(SECTION.symbolVersions);
  const needs = ofType(SECTION.versionNeeds);
  const strings = symbols && sections[symbols.link];
  if (!symbols || !versions || !needs || !strings) return;

  const nameAt = (field: number): string => {
    const start = strings.offset + elf.readUInt32LE(field);
    return elf.toString('latin1', start, elf.indexOf(0, start));
  };

  for (let index = 0; index < symbols.size / SYMBOL_SIZE; index++) {
    const at = symbols.offset + index * SYMBOL_SIZE;
    if (!nameAt(at).startsWith(C23_PREFIX)) continue;
    elf.writeUInt32LE(elf.readUInt32LE(at) + C23_PREFIX.length, at);
    elf.writeUInt16LE(UNVERSIONED, versions.offset + index * 2);
  }

  for (const library of linkedRecords(elf, needs.offset, 12)) {
    const entries = linkedRecords(elf, library + elf.readUInt32LE(library + 8), 12);
    const tooNew = entries.find((entry) => nameAt(entry + 8) === NEEDED_VERSION);
    const baseline = entries.find((entry) => ['GLIBC_2.2.5', 'GLIBC_2.17'].includes(nameAt(entry + 8)));
    if (tooNew === undefined || baseline === undefined) continue;
    elf.copy(elf, tooNew, baseline, baseline + 4);
    elf.copy(elf, tooNew + 8, baseline + 8, baseline + 12);
  }
}
