const LEAST_I8 = '-128i8';

/** Instructions that pass, with the result where it is short. `@` is the destination. */
const PASSING = [
  [`div.w ${LEAST_I8} -1i8 into @`, LEAST_I8],
  [`rem.w ${LEAST_I8} -1i8 into @`, '0i8'],
  [`abs.w ${LEAST_I8} into @`, LEAST_I8],
  ['div -7i8 2i8 into @', '-3i8'],
  ['rem -7i8 2i8 into @', '-1i8'],
  ['mod 7u8 4u8 into @', '3u8'],
  ['abs -127i8 into @', '127i8'],
  ['neg 127i8 into @', '-127i8'],
  ['add.w 255u8 2u8 into @', '1u8'],
  ['sub.w 0u8 1u8 into @', '255u8'],
  ['mul.w 64i8 2i8 into @', LEAST_I8],
  ['pow -2i8 7u8 into @', LEAST_I8],
  ['pow 0u8 0u8 into @', '1u8'],
  ['pow.w 3u8 100u32 into @', '209u8'],
  ['pow.w 3u8 4000000000u32 into @', '1u8'],
  ['shl -1i8 7u8 into @', LEAST_I8],
  ['shl.w 129u8 9u8 into @', '2u8'],
  ['shr -7i8 1u8 into @', '-4i8'],
  ['shr.w 128u8 15u8 into @', '1u8'],
  ['and -2i8 7i8 into @', '6i8'],
  ['xor -1i8 1i8 into @', '-2i8'],
  ['not 1u8 into @', '254u8'],
  ['nand true true into @', 'false'],
  ['nor false false into @', 'true'],
  ['cast true into @ as u8', '1u8'],
  ['cast 7u8 into @ as field', '7field'],
  ['cast.lossy -1i16 into @ as u8', '255u8'],
  ['sub 0field 1field into @', '-1field'],
  ['div 6field 2field into @', '3field'],
  ['inv -1field into @', '-1field'],
  ['hash.ped64 1u32 into @ as field'],
  ['hash.ped64.raw 1u64 into @ as field'],
  ['commit.ped128 1u64 1scalar into @ as group'],
  ['hash.bhp256.raw true into @ as u8'],
  ['hash.keccak256 true into @ as address'],
  ['hash.psd2 block.timestamp into @ as scalar'],
];

const HALTING = [
  'div.w 100u64 0u64 into @',
  'rem.w 1i8 0i8 into @',
  'mod 1u8 0u8 into @',
  `div ${LEAST_I8} -1i8 into @`,
  `rem ${LEAST_I8} -1i8 into @`,
  `abs ${LEAST_I8} into @`,
  `neg ${LEAST_I8} into @`,
  'pow 2i8 7u8 into @',
  'shl 128u8 1u8 into @',
  'shl 0u8 8u8 into @',
  'shr 1u8 8u8 into @',
  'div 1field 0field into @',
  'inv 0field into @',
  'cast -1i8 into @ as u128',
  'hash.ped64 1u64 into @ as field',
  'commit.ped128 1u128 1scalar into @ as field',
  'hash.ped128.raw 1field into @ as field',
];

/** Each is a forecast, the chain's verdict and the commands. `@` is a command's new register, and `^` the one before. */
export const EDGE_CASES = [
  [
    'accepted',
    'accepted',
    [
      ...PASSING.flatMap(([command, result]) => (result ? [command, `assert.eq ^ ${result}`] : command)),
      ...['rand.chacha into @ as i8', 'rem ^ 6i8 into @', 'div.w ^ -1i8 into @', 'set ^ into kept[0u8]'],
      ...['cast 1u8 2u8 into @ as span', 'set 5i8 into spans[^]', 'get spans[^] into @', 'assert.eq ^ 5i8'],
    ],
  ],
  ...HALTING.map((command) => ['rejected', 'rejected', [command]]),
  ['rejected', 'rejected', ['rand.chacha into @ as u8', 'rem.w ^ 0u8 into @']],
  [
    'rejected',
    'rejected',
    ['branch.eq true true to over', 'add 1i8 1i8 into @', 'position over', 'set ^ into kept[1u8]'],
  ],
  ['unknown', 'rejected', ['rand.chacha into @ as u8', 'and ^ 0u8 into @', 'div.w 1u8 ^ into @']],
  ['rejected', 'rejected', ['cast 1u32 2u32 into @ as [u32; 2u32]', 'hash.ped64 ^ into @ as field']],
  ['rejected', 'rejected', ['is.eq credits.aleo/program_owner edge_cases.aleo into @']],
];

function branches() {
  let last = 0;
  const numbered = (command) => command.replaceAll('^', `r${last}`).replace('@', () => `r${++last}`);
  return EDGE_CASES.flatMap(([, , commands], index) => [
    `branch.neq r0 ${index}u8 to after_${index}`,
    ...commands.map(numbered),
    `position after_${index}`,
  ]);
}

/** `run` takes the index of a case. `relist` awaits two futures of one function in the order opposite to their calls. */
export const EDGE_PROGRAM = `import credits.aleo;
import case_till_app.aleo;
program edge_cases.aleo;
struct span:
    low as u8;
    high as u8;
mapping kept:
    key as u8.public;
    value as i8.public;
mapping spans:
    key as span.public;
    value as i8.public;
function run:
    input r0 as u8.public;
    async run r0 into r1;
    output r1 as edge_cases.aleo/run.future;
finalize run:
    input r0 as u8.public;
    ${branches().join(';\n    ')};
function relist:
    input r0 as boolean.public;
    call case_till_app.aleo/list 1u64 into r1;
    call case_till_app.aleo/list 2u64 into r2;
    async relist r2 r1 r0 into r3;
    output r3 as edge_cases.aleo/relist.future;
finalize relist:
    input r0 as case_till_app.aleo/list.future;
    input r1 as case_till_app.aleo/list.future;
    input r2 as boolean.public;
    await r0;
    branch.eq r2 false to end;
    await r1;
    get case_till_app.aleo/items[0u8] into r3;
    assert.eq r3.price 1u64;
    position end;
function peek:
    input r0 as dynamic.record;
constructor:
    assert.eq true true;
`;
