import fc from 'fast-check';

// A program is a model that always prints as valid bytecode, so that whether a change may be an upgrade is all that
// the engine has to decide.

const TYPES = ['u8', 'u16', 'u32', 'u64', 'field'];
export const IMPORTS = ['first_import', 'second_import'];

export function baseModel(name) {
  return {
    name,
    imports: [IMPORTS[0]],
    mappings: { totals: ['u8', 'u32'], flags: ['u16', 'field'] },
    structs: {
      Pair: [
        ['left', 'u8'],
        ['right', 'u32'],
      ],
    },
    records: {
      Token: [
        ['amount', 'u64.private'],
        ['kind', 'u8.private'],
      ],
    },
    closures: { helper: { step: 1, outputs: ['r1 as u8', 'r2 as u16'] } },
    functions: {
      plain: { inputs: ['u8.public'], outputs: ['u32.public'], padding: 0 },
      stored: { inputs: ['u16.private'], outputs: [], padding: 0, finalize: { inputs: ['u8'], step: 1 } },
      mint: { inputs: [], outputs: [], padding: 0, trailing: 0, mints: true },
    },
    views: { peek: { inputs: ['u8'], outputs: ['u32'], step: 1 } },
    guard: ['branch.eq true true to done', 'position done'],
    reversed: false,
  };
}

const block = (head, lines) => `${head}:\n${lines.map((line) => `    ${line};\n`).join('')}`;
const one = (type) => `1${type.split('.')[0]}`;

function printFunction(model, name, { inputs, outputs, padding, trailing = 0, mints, finalize }) {
  let register = inputs.length;
  const filler = (amount) => Array.from({ length: amount }, () => `add 1u8 1u8 into r${register++}`);
  const lines = [...inputs.map((type, index) => `input r${index} as ${type}`), ...filler(padding)];
  const results = outputs.map((type, index) => `output ${index + 2}${type.split('.')[0]} as ${type}`);
  if (mints && model.records.Token) {
    results.push(`output r${register} as Token.record`);
    lines.push(
      `cast self.signer ${model.records.Token.map(([, type]) => one(type)).join(' ')} into r${register++} as Token.record`,
    );
  }
  lines.push(...filler(trailing));
  if (!finalize) return block(`function ${name}`, [...lines, ...results]);
  lines.push(`async ${name} ${finalize.inputs.map(one).join(' ')} into r${register}`);
  const onChain = [
    ...finalize.inputs.map((type, index) => `input r${index} as ${type}.public`),
    `assert.neq 0u8 ${finalize.step}u8`,
  ];
  return (
    block(`function ${name}`, [...lines, ...results, `output r${register} as ${model.name}.aleo/${name}.future`]) +
    block(`finalize ${name}`, onChain)
  );
}

export function printModel(model) {
  const each = (group, print) => {
    const printed = Object.entries(group).map(([name, value]) => print(name, value));
    return model.reversed ? printed.reverse() : printed;
  };
  const members = (list) => list.map(([name, type]) => `${name} as ${type}`);
  return [
    `${model.imports.map((id) => `import ${id}.aleo;\n`).join('')}program ${model.name}.aleo;\n`,
    ...each(model.structs, (name, list) => block(`struct ${name}`, members(list))),
    ...each(model.records, (name, list) => block(`record ${name}`, ['owner as address.private', ...members(list)])),
    ...each(model.mappings, (name, [key, value]) =>
      block(`mapping ${name}`, [`key as ${key}.public`, `value as ${value}.public`]),
    ),
    ...each(model.closures, (name, { step, outputs }) =>
      block(`closure ${name}`, [
        'input r0 as u8',
        `add r0 ${step}u8 into r1`,
        'add 1u16 1u16 into r2',
        ...outputs.map((output) => `output ${output}`),
      ]),
    ),
    ...each(model.functions, (name, value) => printFunction(model, name, value)),
    ...each(model.views, (name, { inputs, outputs, step }) =>
      block(`view ${name}`, [
        ...inputs.map((type, index) => `input r${index} as ${type}.public`),
        ...outputs.map((type, index) => `add ${step}${type} ${one(type)} into r${inputs.length + index}`),
        ...outputs.map((type, index) => `output r${inputs.length + index} as ${type}.public`),
      ]),
    ),
    ...(model.guard ? [block('constructor', model.guard)] : []),
  ].join('\n');
}

/** Another type, with the same visibility. */
const other = (type, dice) =>
  type.replace(/^\w+/, (base) => TYPES[(TYPES.indexOf(base) + 1 + (dice % 4)) % TYPES.length]);
const flipped = (type) => type.replace(/public|private/, (mode) => (mode === 'public' ? 'private' : 'public'));
const retype = (list, index, change) => list.splice(index, 1, change(list[index]));

export const MUTATIONS = {
  'add an import': (m) => (m.imports = IMPORTS),
  'drop an import': (m) => (m.imports = m.imports.slice(1)),
  'add a mapping': (m, dice) => (m.mappings[`more${dice}`] = ['u8', 'u8']),
  'drop a mapping': (m) => delete m.mappings.flags,
  "retype a mapping's key or value": (m, dice) => retype(m.mappings.totals, dice % 2, (type) => other(type, dice)),
  'add a struct': (m, dice) => (m.structs[`More${dice}`] = [['only', 'u8']]),
  'drop a struct': (m) => delete m.structs.Pair,
  'add a member to a struct': (m, dice) => m.structs.Pair?.push([`more${dice}`, 'u8']),
  "retype a struct's member": (m, dice) => m.structs.Pair && retype(m.structs.Pair[0], 1, (type) => other(type, dice)),
  "reorder a struct's members": (m) => m.structs.Pair?.reverse(),
  'add a record': (m, dice) => (m.records[`Coin${dice}x`] = [['only', 'u8.private']]),
  'drop a record': (m) => delete m.records.Token,
  "change an entry's visibility": (m) => m.records.Token && retype(m.records.Token[0], 1, flipped),
  "reorder a record's entries": (m) => m.records.Token?.reverse(),
  'add a closure': (m, dice) => (m.closures[`aid${dice}`] = { step: 1, outputs: ['r1 as u8'] }),
  'drop a closure': (m) => delete m.closures.helper,
  "change a closure's body": (m) => m.closures.helper && m.closures.helper.step++,
  "reorder a closure's outputs": (m) => m.closures.helper?.outputs.reverse(),
  'add a function': (m, dice) => (m.functions[`extra${dice}`] = { inputs: [], outputs: ['u8.public'], padding: 0 }),
  'rename a function': (m, dice) => (m.functions[`renamed${dice}`] = m.functions.stored) && delete m.functions.stored,
  "change a function's body": (m) => m.functions.plain.padding++,
  'add an input': (m) => m.functions.plain.inputs.push('u8.public'),
  "change an input's visibility": (m) => retype(m.functions.plain.inputs, 0, flipped),
  'retype an output': (m, dice) => retype(m.functions.plain.outputs, 0, (type) => other(type, dice)),
  'move a record output': (m) => m.functions.mint.padding++,
  'add code after a record output': (m) => m.functions.mint.trailing++,
  'add a finalize block': (m) => (m.functions.plain.finalize = { inputs: ['u8'], step: 1 }),
  'drop a finalize block': (m) => delete m.functions.stored?.finalize,
  "retype a finalize block's input": (m, dice) =>
    m.functions.stored?.finalize && retype(m.functions.stored.finalize.inputs, 0, (type) => other(type, dice)),
  "change a finalize block's body": (m) => m.functions.stored?.finalize && m.functions.stored.finalize.step++,
  'add a view': (m, dice) => (m.views[`look${dice}`] = { inputs: [], outputs: ['u8'], step: 1 }),
  'drop a view': (m) => delete m.views.peek,
  "retype a view's input or output": (m, dice) =>
    m.views.peek && retype(m.views.peek[dice % 2 ? 'inputs' : 'outputs'], 0, (type) => other(type, dice)),
  "change a view's body": (m) => m.views.peek && m.views.peek.step++,
  "rename the constructor's label": (m) => (m.guard = m.guard?.map((line) => `${line}x`)),
  'drop the constructor': (m) => (m.guard = null),
  'reorder the components': (m) => (m.reversed = !m.reversed),
};

/** Every mutation once, in a seeded order; after that, two or three at a time. */
export function recipes(amount, seed) {
  const names = Object.keys(MUTATIONS);
  const [singles] = fc.sample(fc.shuffledSubarray(names, { minLength: names.length }), { seed, numRuns: 1 });
  const mixed = fc.sample(fc.noBias(fc.shuffledSubarray(names, { minLength: 2, maxLength: 3 })), {
    seed,
    numRuns: Math.max(0, amount - names.length),
  });
  return [...singles.map((name) => [name]), ...mixed];
}
