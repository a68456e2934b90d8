import { createHash } from 'node:crypto';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import * as sha3 from '@noble/hashes/sha3.js';
import { bitsToBytes, bitsToNumber, literalBits, rawBits, taggedBits, widthOf } from '../../src/aleo/values/bits.js';
import { FIELD_MODULUS, nameAsField, rangeOf, SCALAR_MODULUS } from '../../src/aleo/values/literals.js';
import { parseValue } from '../../src/aleo/values/parse.js';
import { ACCOUNTS } from './sandbox.js';

const UNSIGNED = ['u8', 'u16', 'u32', 'u64', 'u128'];
const SIGNED = UNSIGNED.map((type) => type.replace('u', 'i'));
const INTEGERS = [...UNSIGNED, ...SIGNED];
const DIGESTS = [...INTEGERS, 'field', 'group', 'scalar', 'address'];
const LITERALS = [...DIGESTS, 'boolean', 'identifier', 'signature'];
const COMMITTING = ['bhp256', 'bhp512', 'bhp768', 'bhp1024', 'ped64', 'ped128'];
const BITWISE = ['keccak256', 'keccak384', 'keccak512', 'sha3_256', 'sha3_384', 'sha3_512'];

export const SHAPES = 'shared_shapes.aleo';
export const STRUCTS = {
  span: { low: 'u8', high: 'i16' },
  entry: { who: 'address', spans: '[span; 2u32]', is_open: 'boolean', worth: 'scalar' },
  [`${SHAPES}/pair`]: { left: 'u64', right: 'i8' },
};
const COMPOSITES = [...Object.keys(STRUCTS), '[u8; 3u32]', '[[field; 2u32]; 2u32]'];

const arrayOf = (type, length) => `[${type}; ${length}u32]`;
const list = (values) => `[${values.join(', ')}]`;
const printBytes = (bytes) => list([...bytes].map((byte) => `${byte}u8`));
const bitsOf = (value, isRaw) => (isRaw ? rawBits : taggedBits)(parseValue(value));

/** Gives the types of a struct's members or an array's elements, and undefined for a literal. */
export function partsOf(type) {
  const [, element, length] = /^\[(.*); (\d+)u32\]$/.exec(type) ?? [];
  return element ? Array(Number(length)).fill(element) : STRUCTS[type] && Object.values(STRUCTS[type]);
}

/** Draws values, most of them at the edges of their types. */
class Values {
  private draws = 0;

  constructor(
    private readonly seed,
    private readonly signatures,
  ) {}

  bytes(length) {
    return createHash('shake256', { outputLength: length }).update(`${this.seed} ${this.draws++}`).digest();
  }

  below(limit) {
    return BigInt(`0x${this.bytes(40).toString('hex')}`) % BigInt(limit);
  }

  pick(items) {
    return items[Number(this.below(items.length))];
  }

  of(type) {
    const parts = partsOf(type)?.map((part) => this.of(part));
    if (type.startsWith('[')) return list(parts);
    if (!parts) return this.pick(this.edges(type));
    const members = Object.keys(STRUCTS[type]).map((name, index) => `${name}: ${parts[index]}`);
    return `{ ${members.join(', ')} }`;
  }

  private edges(type) {
    const { address } = this.pick(ACCOUNTS);
    const point = bitsToNumber(literalBits(address));
    if (type === 'boolean') return ['true', 'false'];
    if (type === 'address') return [address, 'aleo1qqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqq3ljyzc'];
    if (type === 'identifier') return ["'a'", "'Z_9'", `'${'z'.repeat(31)}'`];
    if (type === 'signature') return this.signatures.map(({ signature }) => signature);
    if (type === 'group') return [0n, 2n, FIELD_MODULUS - 2n, point, FIELD_MODULUS - point].map((x) => `${x}group`);

    const [lowest, most] = rangeOf(type);
    const least = SIGNED.includes(type) ? lowest : 0n;
    const width = BigInt(widthOf(this.pick(INTEGERS)));
    const amounts = [0n, 1n, -1n, 2n, -2n, 97n, least, least + 1n, most, most - 1n, most / 2n + 1n];
    amounts.push(width, width - 1n, 1n << width, (1n << width) - 1n, 1n << (width - 1n));
    amounts.push(least + this.below(most - least), this.below(1n << BigInt(widthOf(type) >> 1)), this.below(8));
    if (type === 'field')
      amounts.push(point, SCALAR_MODULUS, SCALAR_MODULUS - 1n, BigInt(nameAsField('a_1').slice(0, -5)));
    return amounts.filter((amount) => amount >= least && amount <= most).map((amount) => `${amount}${type}`);
  }
}

/** Every pair of these is tried, since an overflow needs both of its operands at an edge. */
function corners(type, other) {
  const [least, most] = rangeOf(type);
  const isCount = other !== undefined;
  const amounts = isCount ? [0, widthOf(other) - 1, widthOf(other)] : [least, most, least < 0n ? -1 : 1, 0];
  return amounts.map((amount) => `${amount}${type}`);
}

function arithmetic(form) {
  const each = (opcodes, types, make) => opcodes.split(' ').forEach((op) => types.forEach((type) => make(op, type)));
  const atCorners = (type, count) =>
    type.length === 2 ? corners(type).flatMap((a) => corners(count ?? type, count && type).map((b) => [a, b])) : [];
  const binary = (opcode, type) => form(opcode, [type, type], type, { fixed: atCorners(type) });
  const unary = (opcode, type) =>
    form(opcode, [type], type, { fixed: INTEGERS.includes(type) ? [[corners(type)[0]]] : [] });

  each('add add.w sub sub.w mul mul.w div div.w rem rem.w and or xor', INTEGERS, binary);
  each('mod', UNSIGNED, binary);
  each('abs abs.w neg', SIGNED, unary);
  each('not', [...INTEGERS, 'boolean'], unary);
  for (const count of ['u8', 'u16', 'u32'])
    each('pow pow.w shl shl.w shr shr.w', INTEGERS, (opcode, type) =>
      form(opcode, [type, count], type, { fixed: count === 'u8' ? atCorners(type, count) : [] }),
    );
  each('and nand or nor xor', ['boolean'], (opcode, type) =>
    form(opcode, [type, type], type, {
      fixed: ['true', 'false'].flatMap((a) => [
        [a, 'true'],
        [a, 'false'],
      ]),
    }),
  );
  each('add sub mul div pow', ['field'], (opcode, type) =>
    form(opcode, [type, type], type, {
      fixed: [
        ['0field', '0field'],
        ['1field', '2field'],
      ],
    }),
  );
  each('neg double square inv sqrt', ['field'], (opcode, type) =>
    form(opcode, [type], type, { fixed: [0, 4, 11, FIELD_MODULUS - 1n].map((amount) => [`${amount}field`]) }),
  );
  each('add sub', ['group'], binary);
  each('neg double', ['group'], unary);
  binary('add', 'scalar');
  form('mul', ['group', 'scalar'], 'group');
  form('mul', ['scalar', 'group'], 'group');
  each('gt gte lt lte', [...INTEGERS, 'field', 'scalar'], (opcode, type) => form(opcode, [type, type], 'boolean'));
  each('is.eq is.neq', [...LITERALS, 'span'], (opcode, type) => form(opcode, [type, type], 'boolean'));
  for (const type of [...DIGESTS, 'boolean', 'signature']) form('ternary', ['boolean', type, type], type);
}

function casts(form) {
  for (const opcode of ['cast', 'cast.lossy'])
    for (const from of LITERALS) for (const to of LITERALS) form(opcode, [from], to, { as: to });
  for (const as of ['group.x', 'group.y']) form('cast', ['group'], 'field', { as, fixed: [['0group'], ['2group']] });
  for (const type of COMPOSITES) form('cast', partsOf(type), type, { as: type });
}

function serialization(form, values) {
  for (const type of [...DIGESTS, 'boolean', 'identifier', '[group; 2u32]', '[[i8; 3u32]; 2u32]'])
    for (const suffix of ['bits', 'bits.raw']) {
      const bits = () => bitsOf(values.of(type), suffix === 'bits.raw');
      const array = arrayOf('boolean', bits().length);
      const spoilt = (all) => {
        const at = Number(values.below(all.length));
        return all.with(at, !all[at]);
      };
      const draw = () => [list(values.pick([bits, () => spoilt(bits())])())];
      form(`serialize.${suffix}`, [type], array, { spellsTypes: true });
      form(`deserialize.${suffix}`, [array], type, {
        spellsTypes: true,
        draw,
        fixed: [[list(bits())], [list(bits().fill(true))]],
      });
    }
}

function digests(form, values) {
  const inputs = [...LITERALS, ...COMPOSITES];
  const wholeBytes = inputs.filter((type) => bitsOf(values.of(type), true).length % 8 === 0);
  const hash = (opcode, from, to) => form(opcode, [from], to, { as: to });
  for (const raw of ['', '.raw']) {
    for (const name of [...COMMITTING, 'psd2', 'psd4', 'psd8'])
      for (const to of ['field', 'address', values.pick(DIGESTS)]) hash(`hash.${name}${raw}`, values.pick(inputs), to);
    for (const name of BITWISE) {
      hash(`hash.${name}${raw}`, values.pick(raw ? wholeBytes : inputs), values.pick(DIGESTS));
      hash(`hash.${name}.native${raw}`, values.pick(wholeBytes), arrayOf('boolean', name.slice(-3)));
    }
    for (const name of COMMITTING)
      for (const from of ['u32', values.pick(inputs)]) {
        const to = values.pick(['field', 'group', 'address']);
        form(`commit.${name}${raw}`, [from, 'scalar'], to, { as: to });
      }
    for (const name of ['ped64', 'ped128'])
      for (const from of ['u32', 'u64', 'u128']) hash(`hash.${name}${raw}`, from, 'group');
    for (const from of inputs) hash(`hash.psd2${raw}`, from, 'field');
  }
  for (const to of [...DIGESTS, 'signature']) for (const name of ['bhp256', 'psd4']) hash(`hash.${name}`, 'entry', to);
}

function ecdsa(form, values) {
  const { n } = secp256k1.Point.CURVE();
  const number = (amount) => Buffer.from(amount.toString(16).padStart(64, '0'), 'hex');
  const variants = [...BITWISE.flatMap((name) => [name, `${name}.raw`, `${name}.eth`]), 'digest', 'digest.eth'];
  for (const variant of variants) {
    const [name, suffix] = variant.split('.');
    const [secret, message] = [values.bytes(32), values.bytes(32)];
    const hash = sha3[name.replace('keccak', 'keccak_')];
    const digest = hash ? hash(bitsToBytes(bitsOf(printBytes(message), Boolean(suffix)))).subarray(0, 32) : message;
    const made = secp256k1.sign(digest, secret, { prehash: false, format: 'recovered' });
    const { r, s, recovery } = secp256k1.Signature.fromBytes(made, 'recovered');
    const address = sha3.keccak_256(secp256k1.getPublicKey(secret, false).subarray(1)).subarray(12);
    const key = suffix === 'eth' ? address : secp256k1.getPublicKey(secret);
    const right = { r, s, v: recovery, key, message };
    const changes = [
      ...[{}, { message: values.bytes(32) }, { s: n - s, v: 1 - recovery }, { r: 0n }, { s: n }, { r: r + 1n }],
      ...[1 - recovery, 2, 4, 27 + recovery, 29, 37 + recovery].map((v) => ({ v })),
      ...[0, 2, 4, 5].map((tag) => ({ key: key.with(0, tag) })),
      { key: key.with(1, key[1] ^ 1) },
    ];
    const fixed = changes
      .map((change) => ({ ...right, ...change }))
      .map((it) => [[...number(it.r), ...number(it.s), it.v], it.key, it.message].map(printBytes));
    form(
      `ecdsa.verify.${variant}`,
      [65, key.length, 32].map((length) => arrayOf('u8', length)),
      'boolean',
      { fixed, draw: null },
    );
  }
}

/** A real proof needs keys that must be downloaded. These are well formed, with every point at infinity. */
function madeUpProof() {
  const count = (amount) => [amount, ...Array(7).fill(0)];
  const points = (amount) =>
    Array(amount)
      .fill([...Array(47).fill(0), 64])
      .flat();
  const fields = (amount) => Array(amount * 32).fill(0);
  return {
    key: [1, ...[2, 8, 8, 8, 8, 8, 12].flatMap(count), ...points(12), ...fields(1), ...count(8)],
    proof: [1, ...count(1), ...count(1), ...points(1), 1, ...points(8), ...fields(10), ...count(0)],
  };
}

function proofs(form) {
  const right = { ...madeUpProof(), version: 2, inputs: [1, 1, 0] };
  const { key, proof } = right;
  const changes = [
    ...[{}, { version: 0 }, { version: 3 }, { inputs: [1, 1, 1] }, { inputs: [0, 1, 0] }],
    ...[{ key: key.with(0, 2) }, { key: key.with(1, 4) }, { key: key.with(104, 255) }, { proof: proof.with(0, 0) }],
  ];
  for (const isBatch of [false, true]) {
    const nest = (text, wrap) => (isBatch ? wrap(text) : text);
    const fixed = changes
      .map((change) => ({ ...right, ...change }))
      .map((it) => [
        nest(printBytes(it.key), (text) => `[${text}]`),
        `${it.version}u8`,
        nest(list(it.inputs.map((input) => `${input}field`)), (text) => `[[${text}]]`),
        printBytes(it.proof),
      ]);
    const keys = nest(arrayOf('u8', key.length), (type) => arrayOf(type, 1));
    const inputs = nest(arrayOf('field', 3), (type) => arrayOf(arrayOf(type, 1), 1));
    const types = [keys, 'u8', inputs, arrayOf('u8', proof.length)];
    form(`snark.verify${isBatch ? '.batch' : ''}`, types, 'boolean', { fixed, draw: null });
  }
}

/**
 * Lists every pure instruction on every type that it takes, each with its fixed cases and `draws` seeded ones.
 * `signatures` are account 0's, of values of the type `span`.
 */
export function instructionForms(seed, draws, signatures) {
  const values = new Values(seed, signatures);
  const forms = [];
  function form(
    opcode,
    types,
    gives,
    { as, spellsTypes, fixed = [], draw = () => types.map((it) => values.of(it)) } = {},
  ) {
    const command = (operands, into) =>
      spellsTypes
        ? `${opcode} ${operands[0]} (${types[0]}) into ${into} (${gives})`
        : `${opcode} ${operands.join(' ')} into ${into}${as ? ` as ${as}` : ''}`;
    forms.push({
      opcode,
      types,
      gives,
      command,
      cases: [...fixed, ...(draw ? Array.from({ length: draws }, draw) : [])],
    });
  }
  for (const add of [arithmetic, casts, serialization, digests, ecdsa, proofs]) add(form, values);
  const fixed = signatures.map(({ signature, value }) => [signature, ACCOUNTS[0].address, value]);
  form('sign.verify', ['signature', 'address', 'span'], 'boolean', { fixed });
  return forms;
}
