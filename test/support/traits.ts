// Things that a new program may have, on either side of each of snarkVM's rules for a deployment.
// `// !` marks the line that a refusal must name. `at` lists the consensus versions that are worth trying.

const times = (amount, print, glue = '\n') => Array.from({ length: amount }, (_, index) => print(index)).join(glue);
const lastMarked = (amount, print) => times(amount, (index) => print(index, index === amount - 1 ? '// !' : ''));

const MAPPING = (name, value = 'u8') => `mapping ${name}:\nkey as u8.public;\nvalue as ${value}.public;`;
const RECORD = (name, mark = '') => `record ${name}: ${mark}\nowner as address.private;`;

/** A function, and a finalize block with these commands. `SELF` stands for the program's id. */
const onChain = (name, commands, type) =>
  `function ${name}:
  ${type ? `input r0 as ${type}.public;\nasync ${name} r0 into r1;` : `async ${name} into r0;`}
  output r${type ? 1 : 0} as SELF/${name}.future;
  finalize ${name}:
  ${type ? `input r0 as ${type}.public; // !` : ''}
  ${commands}`;

const awaiting = (name, callee, inputs = '') =>
  `function ${name}:
  call ${callee} ${inputs} into r0; // !
  async ${name} r0 into r1;
  output r1 as SELF/${name}.future;
  finalize ${name}:
  input r0 as ${callee}.future; // !
  await r0;`;

/** What the traits import. None has a constructor, so they land at the start. */
export const LIBRARIES = {
  shapes_library: `program shapes_library.aleo;
    struct Point:\nx as u8;
    record Plot:\nowner as address.private;\ncorner as Point.private;
    record Plain:\nowner as address.private;
    function idle:
    ${onChain('touch', 'assert.eq true true;')}
    function place:\ncast 1u8 into r0 as Point;\nasync place r0 into r1;\noutput r1 as SELF/place.future;
    finalize place:\ninput r0 as Point.public;\nassert.eq r0 r0;`,
  relay_library: `import shapes_library.aleo;\nprogram relay_library.aleo;\n${awaiting('relay', 'shapes_library.aleo/touch')}`,
};

const SHAPES = ['shapes_library'];
const POINT = 'struct Point:\nx as u8;';
const writes = (amount) =>
  `${MAPPING(`slots${amount}`)}\n${onChain(
    `write${amount}`,
    lastMarked(amount, (index, mark) => `set 1u8 into slots${amount}[${index}u8]; ${mark}`),
  )}`;
const array = (length) => ({ body: `struct Row${length}:\ncells as [boolean; ${length}u32]; // !` });
const hashes = (amount) => times(amount, (index) => `hash.psd2 ${index}field into r${index} as field;`);
const inFunction = (name, ...lines) => `function ${name}:\n${lines.join('\n')}`;

export const TRAITS = {
  'nothing special': { at: [5, 8, 9, 19] },
  'a constructor': { at: [8], guard: 'assert.eq true true;' },
  'no constructor': { at: [9], guard: null },

  'aleo in its name': { at: [6, 7], name: (name) => `${name}_aleo` },
  'a capital in its name': { at: [19], name: (name) => `${name}X` },
  'a name of 31 characters': { at: [19], name: (name) => name.padEnd(31, 'x') },
  'a name of 32 characters': { at: [19], name: (name) => name.padEnd(32, 'x') },
  'a keyword for a name': { at: [19], name: () => 'transition' },
  'a type for a name': { at: [19], name: () => 'identifier' },
  'a name of one letter': { at: [19], name: () => 'q', costly: true },
  'a function named constructor': { at: [5, 6], body: 'function constructor: // !' },
  'a member named dynamic': { at: [13, 14], body: 'struct Flags:\ndynamic as u8; // !' },
  'a label named view': { at: [14, 15], body: onChain('labelled', 'position view; // !') },
  'a function named as an opcode': { at: [19], body: 'function square: // !' },
  'a member named as a keyword': { at: [19], body: 'struct Entry:\nvalue as u8; // !' },
  'one name for two components': { at: [19], body: `${MAPPING('twice')}\nfunction twice: // !` },
  'aleo in a record': { at: [6, 7], body: RECORD('Paleolith', '// !') },
  "aleo in a record's member": { at: [7], body: `${RECORD('Purse')}\naleo_held as u8.private; // !` },
  'a record named as the start of another': { at: [6, 7], body: `${RECORD('Coin')}\n${RECORD('Coins', '// !')}` },
  'names that only look wrong': {
    at: [8, 19],
    body: `struct aleo_pair:\nadd as u8;\nchecksum as u8;\n${MAPPING('edition')}\n${MAPPING('strings')}
      ${onChain('hash', 'get edition[0u8] into r0;\nbranch.eq r0 r0 to checksum;\nposition checksum;\nposition owner;')}`,
  },

  'no function': { at: [19], bare: true, body: MAPPING('lonely') },
  '31 functions': { at: [19], bare: true, body: times(31, (index) => `function f${index}:`) },
  '32 functions': { at: [19], bare: true, body: lastMarked(32, (index, mark) => `function g${index}: ${mark}`) },
  '32 mappings': { at: [19, 21, 22], body: times(32, (index) => MAPPING(`m${index}`)) },
  '128 mappings': { at: [22], body: times(128, (index) => MAPPING(`m${index}`)) },
  '129 mappings': { at: [19, 22], body: times(129, (index) => MAPPING(`m${index}`)) },
  'a type of the most bits': { at: [20], body: MAPPING('full', '[[[boolean; 252u32]; 73u32]; 57u32]') },
  'an oversized value': { at: [19, 20, 22], body: MAPPING('grids', '[[boolean; 2048u32]; 512u32]') },
  'an oversized struct that nothing holds': {
    at: [20],
    body: 'struct Halves:\nleft as [[u8; 2048u32]; 32u32];\nright as [[u8; 2048u32]; 32u32];',
  },
  'an oversized struct in a mapping': {
    at: [20],
    body: `struct Sides:\nleft as [field; 2048u32];\nright as [[field; 1049u32]; 2u32];\n${MAPPING('sides', 'Sides')}`,
  },
  "an oversized array of another program's struct": {
    at: [20],
    imports: SHAPES,
    body: MAPPING('points', '[[shapes_library.aleo/Point; 2048u32]; 64u32]'),
  },
  'a draw in the constructor': { at: [21, 22], guard: 'rand.chacha 1u8 into r0 as group;' },
  '63 closures': { at: [19], body: times(63, (index) => `closure c${index}:\ninput r0 as u8;\nnot r0 into r1;`) },
  '63 views': { at: [19], body: times(63, (index) => `view v${index}:`) },
  '311 structs': { at: [19], body: times(311, (index) => `struct S${index}:\nx as u8;`) },
  '311 records': { at: [19], body: times(311, (index) => RECORD(`R${index}x`)) },
  'as much of everything as is allowed': {
    at: [19],
    bare: true,
    body: [
      times(31, (index) => MAPPING(`mm${index}`)),
      times(62, (index) => `closure cc${index}:\ninput r0 as u8;\nnot r0 into r1;`),
      times(62, (index) => `view vv${index}:`),
      times(309, (index) => `struct SS${index}:\nx as u8;`),
      `struct Widest:\n${times(32, (index) => `m${index} as u8;`)}`,
      `${RECORD('Fullest')}\n${times(32, (index) => `m${index} as u8.private;`)}`,
      `function widest:\n${times(16, (index) => `input r${index} as u8.public;`)}`,
      times(16, (index) => `output r${index} as u8.public;`),
      onChain('busiest', `${times(255, (index) => `position p${index};`)}\n${times(32, () => 'call vv0;')}`),
    ].join('\n'),
  },
  '33 members': { at: [19], body: `struct Wide:\n${lastMarked(33, (index, mark) => `m${index} as u8; ${mark}`)}` },
  '17 inputs': {
    at: [19],
    body: inFunction(
      'wide',
      lastMarked(17, (index, mark) => `input r${index} as u8.public; ${mark}`),
    ),
  },
  '256 labels': {
    at: [19],
    body: onChain(
      'maze',
      lastMarked(256, (index, mark) => `position p${index}; ${mark}`),
    ),
  },
  '16 writes': { at: [13], body: writes(16) },
  '17 writes': { at: [13, 14], body: writes(17) },
  '33 writes': { at: [19], body: writes(33) },
  'an array of 32': { at: [10], ...array(32) },
  'an array of 33': { at: [10, 11], ...array(33) },
  'an array of 513': { at: [13, 14], ...array(513) },
  'an array of 2049': { at: [19], ...array(2049) },
  'over 100 kB of text': {
    at: [13, 14],
    body: inFunction(
      'long',
      times(4100, () => 'assert.eq true true;'),
    ),
  },
  'over 128 kB of transaction': {
    at: [13, 14],
    costly: true,
    body: inFunction(
      'dense',
      times(1900, () => 'assert.eq 1field 1field;'),
    ),
  },
  'a constructor just within its cost': { at: [19], costly: true, guard: hashes(23) },
  'a constructor just over its cost': { at: [9, 10], costly: true, guard: hashes(24) },
  'a finalize block over its cost': {
    at: [19],
    body: onChain('dear', hashes(2400)).replace('finalize dear:', '$& // !'),
  },
  '32 transitions': {
    at: [19],
    imports: SHAPES,
    body: inFunction(
      'fan_out',
      lastMarked(31, (_, mark) => `call shapes_library.aleo/idle; ${mark}`),
    ),
  },

  'its edition in a finalize block': { at: [8, 9], body: onChain('dated', 'assert.eq edition 0u16; // !') },
  'a raw hash': { at: [10, 11], body: inFunction('raw', 'hash.bhp256.raw 1u8 into r0 as field; // !') },
  serialization: {
    at: [10, 11],
    body: inFunction('bits', 'serialize.bits.raw 1u8 (u8) into r0 ([boolean; 8u32]); // !'),
  },
  'the time in a finalize block': { at: [11, 12], body: onChain('timed', 'assert.neq block.timestamp 0i64; // !') },
  'the time in a constructor': { at: [11, 12], guard: 'gt block.timestamp 0i64 into r0; // !' },
  'a string input': { at: [11, 12], body: inFunction('greet', 'input r0 as string.public; // !') },
  'a string literal': { at: [11, 12], body: inFunction('say', 'assert.eq "a [b] as c" "a [b] as c"; // !') },
  "a string as a closure's input": { at: [12], body: 'closure echo:\ninput r0 as string;\nassert.eq r0 r0;' },
  'an external struct': {
    at: [12, 13],
    imports: SHAPES,
    body: inFunction('draw', 'input r0 as [shapes_library.aleo/Point; 2u32].public; // !'),
  },
  'a mapping of an undefined struct': { at: [12, 13], body: `${MAPPING('ghosts', 'Ghost')} // !` },
  'a mapping of a struct that is not imported': { at: [13], body: MAPPING('far', 'shapes_library.aleo/Point') },
  'a record with a struct that it lacks': {
    at: [12, 13],
    imports: SHAPES,
    body: inFunction('survey', 'input r0 as shapes_library.aleo/Plot.record; // !'),
  },
  'a future with a struct that it lacks': {
    at: [12, 13, 14],
    imports: SHAPES,
    body: awaiting('put', 'shapes_library.aleo/place'),
  },
  'a future with a struct that it copies': {
    at: [12],
    imports: SHAPES,
    body: `${POINT}\n${awaiting('put_copy', 'shapes_library.aleo/place')}`,
  },
  'a nested future': { at: [13, 14], imports: ['relay_library'], body: awaiting('top', 'relay_library.aleo/relay') },
  'a nested future with both imports': {
    at: [13],
    imports: [...SHAPES, 'relay_library'],
    body: awaiting('top_too', 'relay_library.aleo/relay'),
  },
  'a finalize input just within its bits': { at: [13], body: onChain('fits', 'assert.eq r0 r0;', '[field; 222u32]') },
  'a finalize input just over its bits': {
    at: [13, 14],
    body: onChain('spills', 'assert.eq r0 r0;', '[field; 223u32]'),
  },
  'a dynamic record': { at: [13, 14], body: inFunction('take', 'input r0 as dynamic.record; // !') },
  'an identifier': { at: [13, 14], body: inFunction('named', "assert.eq 'abc' 'abc'; // !") },
  'the generator': { at: [13, 14], body: inFunction('base', 'double aleo::GENERATOR into r0; // !') },
  'the generator in a branch': {
    at: [13],
    body: onChain('forked', 'branch.eq aleo::GENERATOR 0group to end;\nposition end;'),
  },
  'a raw commitment': {
    at: [14, 15],
    body: inFunction('seal', 'commit.bhp256.raw 1u8 1scalar into r0 as field; // !'),
  },
  'a view': { at: [14, 15], body: 'view look: // !\noutput 1u8 as u8.public;' },
  'a record out of a closure': {
    at: [14, 15],
    imports: SHAPES,
    body: `closure hand_on:\ninput r0 as shapes_library.aleo/Plain.record;\nassert.eq true true;
      output r0 as shapes_library.aleo/Plain.record; // !`,
  },
  "a function's checksum": { at: [15, 16], body: onChain('sum', 'assert.eq sum/checksum sum/checksum; // !') },
  'a call to credits.aleo/upgrade': {
    at: [19],
    imports: ['credits'],
    body: `function renew:\ninput r0 as credits.aleo/credits.record;\ncall credits.aleo/upgrade r0 into r1 r2; // !
      async renew r2 into r3;\noutput r1 as credits.aleo/credits.record;\noutput r3 as SELF/renew.future;
      finalize renew:\ninput r0 as credits.aleo/upgrade.future;\nawait r0;`,
  },

  'a backslash at the end of a line': {
    at: [19],
    body: 'function\\\nfolded: // and \\\n so on\nnot true\\\ninto r0\\\n;',
  },
  'a misspelt instruction': { at: [19], body: inFunction('typo', 'not true into r0;', 'ad 1u8 1u8 into r1; // !') },
  'operands of two types': {
    at: [19],
    body: inFunction('mixed', 'not true into r0;', 'add 1u8 1u16 into r1; // !', 'not r0 into r2;'),
  },
  'a mapping that is not there': {
    at: [19],
    body: onChain('lost', 'assert.eq true true;\nget nowhere[0u8] into r0; // !\nassert.eq r0 r0;'),
  },
  'a call that is not imported': { at: [19], body: inFunction('stray', 'call shapes_library.aleo/idle; // !') },
  'an ill-typed view': { at: [19], body: 'view bent:\nnot true into r0;\noutput r0 as u8.public; // !' },
};

/** A program with some traits, fit for a consensus version unless a trait says otherwise. */
export function printTraits(name, traits, version) {
  const id = `${traits.reduce((current, trait) => trait.name?.(current) ?? current, name)}.aleo`;
  const { guard } = traits.find((trait) => 'guard' in trait) ?? { guard: version >= 9 && 'assert.eq true true;' };
  return [
    ...new Set(traits.flatMap(({ imports = [] }) => imports.map((each) => `import ${each}.aleo;`))),
    `program ${id};`,
    ...traits.flatMap(({ body }) => body ?? []),
    ...(traits.some(({ bare }) => bare) ? [] : ['function main:']),
    ...(guard ? [`constructor:\n${guard}`] : []),
  ]
    .join('\n')
    .replaceAll('SELF', id);
}
