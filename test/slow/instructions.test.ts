import { beforeAll, expect, test } from 'vitest';
import { findComponent, parseProgram } from '../../src/aleo/bytecode/program.js';
import { splitStatements } from '../../src/aleo/bytecode/statements.js';
import { PLAIN_OPCODES } from '../../src/aleo/bytecode/syntax.js';
import { DOTTED_OPCODES } from '../../src/aleo/diagnosis/grammar.js';
import { runCommands } from '../../src/aleo/interpreter/commands.js';
import { HALT, runInstruction } from '../../src/aleo/interpreter/instructions.js';
import { chunksOf } from '../../src/aleo/values/bits.js';
import { parseValue, printParsed } from '../../src/aleo/values/parse.js';
import { compactValue } from '../../src/aleo/values/text.js';
import { withTemporaryBuilder } from '../../src/builder/temporary.js';
import { ChainClient } from '../../src/chain/client.js';
import { mapLimited } from '../../src/support/async.js';
import { ChainPrograms } from '../../src/transactions/chain-programs.js';
import { Lookups } from '../../src/transactions/lookups.js';
import { instructionForms, partsOf, SHAPES, STRUCTS } from '../support/instruction-cases.js';
import { ACCOUNTS, FAST_HEIGHTS, sharedSandbox } from '../support/sandbox.js';

const DRAWS = Number(process.env.INSTRUCTION_DRAWS ?? 2);
const SEED = Number(process.env.INSTRUCTION_SEED ?? 20_26);
const VERSION = 19;
/** These are the VM's limits. */
const MAX = { views: 62, positions: 255, writes: 32 };
/** An operand that is spelt in another way than the chain's, or that stands for a value, with its type. */
const CONSTANTS = [
  ...['-1field', `${'9'.repeat(80)}field`, '-1scalar', '-2group', '-0i8', '1_000u16'].map((it) => [
    it,
    /[a-z]\w+$/.exec(it)[0],
  ]),
  ...['aleo::GENERATOR', 'aleo::GENERATOR_POWERS[1u32]', 'aleo::GENERATOR_POWERS[250u32]'].map((it) => [it, 'group']),
  ...[SHAPES, 'written_results.aleo', ACCOUNTS[1].address.replace(/.{20}/, '$&_')].map((it) => [it, 'address']),
];

const box = sharedSandbox();
let net, client, lookups, forms, cases;

const block = (header, statements) => `${header}:\n${statements.map((each) => `    ${each};\n`).join('')}`;
const struct = (name) =>
  block(
    `struct ${name.split('/').at(-1)}`,
    Object.entries(STRUCTS[name]).map((member) => member.join(' as ')),
  );
const ENDING = `function main:\n${block('constructor', ['assert.eq true true'])}`;
const SHAPES_TEXT = `program ${SHAPES};\n${struct(`${SHAPES}/pair`)}${ENDING}`;
const programText = (id, body) =>
  `import ${SHAPES};\nprogram ${id};\n${struct('span')}${struct('entry')}${body}${ENDING}`;
const selectable = (commands, index) => [
  `branch.neq r0 ${index}u8 to after_${index}`,
  ...commands,
  `position after_${index}`,
];

async function deploy(programs) {
  for (const [id, text] of Object.entries({ [SHAPES]: SHAPES_TEXT, ...programs }))
    box.write({ [`programs/${id}`]: text });
  await net.deploy('programs');
}

beforeAll(async () => {
  net = await box.start();
  client = ChainClient.forNode((await net.status()).endpoint, 'testnet');
  const signed = ['{ low: 0u8, high: -1i16 }', '{ low: 255u8, high: 7i16 }'];
  forms = instructionForms(
    SEED,
    DRAWS,
    await Promise.all(signed.map(async (value) => ({ value, signature: await net.sign(value) }))),
  );

  let endBuilder;
  const settings = { network: 'testnet', consensusHeights: FAST_HEIGHTS.split(',').map(Number) };
  const ended = withTemporaryBuilder(settings, undefined, (build) => {
    lookups = new Lookups({ client, build }, new ChainPrograms(client));
    return new Promise((resolve) => (endBuilder = resolve));
  });

  const [program, shapes] = [programText('any_program.aleo', ''), SHAPES_TEXT].map((text) =>
    parseProgram(text, 'text'),
  );
  const scope = {
    program,
    programOf: (id) => (id === SHAPES ? shapes : program),
    version: VERSION,
    compute: lookups.compute,
  };
  cases = await lookups.settle(() =>
    forms.flatMap((form) => {
      const [{ words }] = splitStatements(
        `${form.command(
          form.types.map(() => 'r0'),
          'r1',
        )};`,
        'text',
      );
      return form.cases.map((operands) => ({ form, operands, result: runInstruction(words, operands, scope) }));
    }),
  );
  return () => (endBuilder(), ended);
});

test('the cases have every opcode that touches no state', () => {
  const opcodes = new Set(forms.map(({ opcode }) => opcode));
  const families = new Set([...opcodes].map((opcode) => opcode.split('.')[0]));
  expect([...families, 'assert', 'async', 'call'].sort()).toEqual([...PLAIN_OPCODES, ...DOTTED_OPCODES].sort());
  // snarkVM has nine more: two assertions, `async`, two calls, one on records, and three that it refuses to run.
  expect(opcodes.size).toBe(120);

  const opcodesWith = (has) => new Set(cases.filter(({ result }) => has(result)).map(({ form }) => form.opcode));
  expect(opcodesWith((result) => typeof result === 'string')).toEqual(opcodes);
  const signatureChecks = [...opcodes].filter((opcode) => /^(sign|ecdsa)\./.test(opcode));
  for (const answer of ['true', 'false'])
    expect([...opcodesWith((result) => result === answer)]).toEqual(expect.arrayContaining(signatureChecks));
});

/** Makes a view for each list of operand types. Its first input selects the instruction. */
function viewsOf(places) {
  const byTypes = new Map();
  for (const form of forms) byTypes.set(form.types.join(), [...(byTypes.get(form.types.join()) ?? []), form]);
  const groups = [...byTypes.values()].flatMap((group) => chunksOf(group, MAX.positions));
  const viewOf = (id, group, number) => {
    const { types } = group[0];
    const operands = types.map((_, index) => `r${index + 1}`);
    const commands = group.flatMap((form, index) => {
      places.set(form, [id, `view_${number}`, `${index}u8`]);
      // A view cannot give a register that a branch may skip, but a failed assertion quotes its operand.
      const into = `r${types.length + 1 + index}`;
      return selectable([form.command(operands, into), `assert.neq ${into} ${into}`], index);
    });
    const inputs = ['u8', ...types].map((type, index) => `input r${index} as ${type}.public`);
    return block(`view view_${number}`, [...inputs, ...commands, 'output r0 as u8.public']);
  };
  return chunksOf(groups, MAX.views).map((chunk, index) => {
    const id = `viewed_results_${index}.aleo`;
    return [id, programText(id, chunk.map((group, number) => viewOf(id, group, number)).join(''))];
  });
}

test("each instruction's result, or its halt, is the devnode's", async () => {
  const places = new Map();
  await deploy(Object.fromEntries(viewsOf(places)));
  const differences = await mapLimited(cases, 4, async ({ form, operands, result }) => {
    const [id, view, selector] = places.get(form);
    const message = await client.view(id, view, [selector, ...operands]).then(String, (error) => error.message);
    const quoted = /'assert\.neq' failed: '(.*?)' is equal to '/s.exec(message)?.[1];
    const agrees = quoted
      ? compactValue(quoted) === result
      : result === HALT && /Failed to finalize/.test(message) && !message.includes('assert.neq');
    return agrees
      ? []
      : `${form.command(operands, 'r0').slice(0, 400)} gives ${String(result)}, and the devnode says: ${message.slice(0, 300)}`;
  });
  expect(differences.flat()).toEqual([]);
  console.info(`${cases.length} cases agree, of which ${cases.filter(({ result }) => result === HALT).length} halt`);
});

/** Writes commands whose operands are constants. Structs and arrays are cast together first. */
class Commands {
  readonly lines = [];
  private registers = 0;

  add(command) {
    const into = `r${++this.registers}`;
    this.lines.push(command(into));
    return into;
  }

  run({ form, operands }) {
    const names = operands.map((operand, index) => this.operand(parseValue(operand), form.types[index]));
    return this.add((into) => form.command(names, into));
  }

  private operand(value, type) {
    const parts = partsOf(type)?.map((part, index) => this.operand(Object.values(value)[index], part));
    return parts ? this.add((into) => `cast ${parts.join(' ')} into ${into} as ${type}`) : printParsed(value);
  }
}

const functionOf = (name, lines) =>
  block(`function ${name}`, [
    'input r0 as u8.public',
    `async ${name} r0 into r1`,
    `output r1 as written_results.aleo/${name}.future`,
  ]) + block(`finalize ${name}`, ['input r0 as u8.public', ...lines]);

test("a finalize block's verdict and writes are the devnode's, with every opcode", async () => {
  const oneForEach = (keyOf, halts) => [
    ...new Map(
      cases
        .filter(({ result }) => (result === HALT) === halts)
        .reverse()
        .map((it) => [keyOf(it.form.opcode), it]),
    ).values(),
  ];
  const [passing, halting] = [oneForEach(String, false), oneForEach((opcode) => opcode.split('.')[0], true)];
  const types = [...new Set([...passing.map(({ form }) => form.gives), ...CONSTANTS.map(([, type]) => type)])];
  const writers = [
    ...passing.map((each) => (commands) => [commands.run(each), each.form.gives]),
    ...CONSTANTS.map((constant) => () => constant),
    (commands) => [commands.add((into) => `hash.psd8 aleo::GENERATOR_POWERS into ${into} as field`), 'field'],
  ];
  const batches = chunksOf([...writers.entries()], MAX.writes).map((batch) => {
    const commands = new Commands();
    for (const [key, write] of batch) {
      const [value, type] = write(commands);
      commands.lines.push(`set ${value} into results_${types.indexOf(type)}[${key}u8]`);
    }
    return commands.lines;
  });
  const halts = new Commands();
  const branches = halting.flatMap((each, index) => (halts.run(each), selectable(halts.lines.splice(0), index)));
  const mappings = types.map((type, index) =>
    block(`mapping results_${index}`, ['key as u8.public', `value as ${type}.public`]),
  );
  const functions = [
    ...batches.map((lines, index) => functionOf(`write_${index}`, lines)),
    functionOf('halt', branches),
  ];
  const text = programText('written_results.aleo', [...mappings, ...functions].join(''));
  await deploy({ 'written_results.aleo': text });

  // The program is read as it was written, so that its constants have not been respelt.
  const program = parseProgram(text, 'text');
  const { read, deployment, compute } = lookups;
  const environment = { height: 100, version: VERSION, networkId: 1, read, deployment, compute };
  let written = 0;
  for (const index of batches.keys()) {
    const { verdict, writes } = await lookups.settle(() =>
      runCommands(program, findComponent(program, 'finalize', `write_${index}`), environment),
    );
    expect([verdict, (await net.execute(program.id, `write_${index}`, [0])).status]).toEqual(['passes', 'accepted']);
    for (const [slot, value] of writes) expect(value, slot).toBe(await client.slot(slot));
    written += writes.size;
  }
  expect(written).toBe(writers.length);

  for (const [index, { form }] of halting.entries()) {
    const { forecast } = await net.execute(program.id, 'halt', [index], { dryRun: true });
    const { status } = await net.execute(program.id, 'halt', [index]).catch((error) => error.details);
    expect([forecast.status, status], form.opcode).toEqual(['rejected', 'rejected']);
  }
});
