import * as z from 'zod';
import { fitValue } from '../aleo/values/fit.js';
import { shown } from '../aleo/values/literals.js';
import type { ValueType } from '../aleo/values/types.js';
import * as reads from '../calls/reads.js';
import { aleoValue, callKeys, programName, text } from '../config/options-schema.js';
import type { Connection } from '../connection/connection.js';
import { statusOf } from '../connection/lifecycle.js';
import { DevnetError } from '../errors.js';
import { address } from '../operations/accounts.js';
import { count } from '../support/words.js';
import { action, oneOf } from './step.js';

export function unmet(message: string): DevnetError {
  return new DevnetError('EXPECTATION_FAILED', message, ['correct the program, or the expectation']);
}

function assertEqual(subject: string, actual: unknown, expected: unknown): void {
  const show = (value: unknown): string => (value === null ? 'nothing' : String(value));
  if (show(actual) !== show(expected)) throw unmet(`${subject} is ${show(actual)}, and ${show(expected)} was expected`);
}

/** Expected values as the chain would spell them, so that equal values have equal text. */
async function spelt(network: Connection, subject: string, types: ValueType[], values: unknown[]): Promise<string> {
  if (values.length !== types.length)
    throw unmet(`${subject} gives ${count(types.length, 'value')}, and ${values.length} were expected`);
  const texts = types.map((type, index) => fitValue(values[index], type, `The value expected of ${subject}`));
  const parts = texts.join(', ').split(/("(?:\\.|[^"\\])*"|\w+\.aleo)/);
  const spell = (part: string): Promise<string> | string =>
    /^\w+\.aleo$/.test(part) ? address(network, {}, part) : part;
  return (await Promise.all(parts.map(spell))).join('');
}

const mapping = action(
  z
    .strictObject({
      program: programName,
      name: text.describe('The mapping, storage variable or vector'),
      key: aleoValue.optional().describe("The key, or a vector's index or `length`; a storage variable takes none"),
      equals: aleoValue.nullable().describe('The value, or null for none'),
    })
    .describe('Check a stored value'),
  async (given, scenario) => {
    const { program, name, key, equals } = await scenario.fill(given);
    const { network } = scenario;
    const session = await network.session();
    const subject = `${program}/${name}${key === undefined ? '' : `[${shown(key)}]`}`;
    const types = await reads.valueTypeOf(session, program, name, key);
    const expected = equals === null ? null : await spelt(network, subject, types, [equals]);
    assertEqual(subject, await reads.mapping(session, program, name, key), expected);
  },
);

const view = action(
  z
    .strictObject({ ...callKeys, equals: aleoValue.describe('The output, or a list of the outputs') })
    .describe('Check what a view returns'),
  async (given, scenario) => {
    const { program, function: name, inputs = [], equals } = await scenario.fill(given);
    const { network } = scenario;
    const session = await network.session();
    const subject = `${program}/${name}`;
    const { outputs: types } = await reads.signatureOf(session, program, 'view', name);
    // A list is the outputs, unless it can only be the one array that the view gives.
    const isList = Array.isArray(equals) && (types.length !== 1 || equals.length === 1);
    const expected = await spelt(network, subject, types, isList ? equals : [equals]);
    assertEqual(subject, (await reads.view(session, program, name, inputs)).join(', '), expected);
  },
);

const edition = action(
  z
    .strictObject({
      program: programName,
      equals: z.int().min(0).nullable().describe('The edition, or null if it is not deployed'),
    })
    .describe("Check a program's edition"),
  async ({ program, equals }, { network }) =>
    assertEqual(`The edition of ${program}`, await reads.edition(await network.session(), program), equals),
);

const height = action(
  z
    .union([
      z.int().min(0),
      z.strictObject({
        atLeast: z.int().optional().describe('The lowest height that passes'),
        atMost: z.int().optional().describe('The highest height that passes'),
      }),
    ])
    .describe('Check the height, exactly or against bounds'),
  async (given, { network }) => {
    const actual = (await statusOf(network.folder, network.control)).height ?? 0;
    const { atLeast = 0, atMost = Infinity } = typeof given === 'number' ? { atLeast: given, atMost: given } : given;
    const bound = actual < atLeast ? `at least ${atLeast}` : `at most ${atMost}`;
    if (actual < atLeast || actual > atMost)
      throw unmet(`The height is ${actual}, and ${typeof given === 'number' ? given : bound} was expected`);
  },
);

export const expectation = oneOf(
  { mapping, view, edition, height },
  'Fails unless the chain is as described. It takes one of mapping, view, edition and height',
);
