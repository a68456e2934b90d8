import type { Step } from '../config/steps-schema.js';
import { DevnetError } from '../errors.js';
import { count } from '../support/words.js';
import { fitValue } from '../aleo/values/fit.js';
import { shown } from '../aleo/values/literals.js';
import type { ValueType } from '../aleo/values/types.js';
import type { ScenarioTarget } from './target.js';

export type Fill = <Value>(value: Value) => Promise<Value>;

function unmet(message: string): DevnetError {
  return new DevnetError('EXPECTATION_FAILED', message, ['correct the program, or the expectation']);
}

function assertEqual(subject: string, actual: string | number | null, expected: string | number | null): void {
  const show = (value: typeof actual): string => (value === null ? 'nothing' : String(value));
  if (show(actual) !== show(expected)) throw unmet(`${subject} is ${show(actual)}, and ${show(expected)} was expected`);
}

/** Expected values as the chain would spell them, so that equal values have equal text. */
async function spelt(network: ScenarioTarget, subject: string, types: ValueType[], values: unknown[]): Promise<string> {
  if (values.length !== types.length)
    throw unmet(`${subject} gives ${count(types.length, 'value')}, and ${values.length} were expected`);
  const texts = types.map((type, index) => fitValue(values[index], type, `The value expected of ${subject}`));
  const parts = texts.join(', ').split(/("(?:\\.|[^"\\])*"|\w+\.aleo)/);
  return (await Promise.all(parts.map((part) => (/^\w+\.aleo$/.test(part) ? network.address(part) : part)))).join('');
}

export async function checkExpectation(
  { mapping, view, edition, height }: NonNullable<Step['expect']>,
  network: ScenarioTarget,
  fill: Fill,
): Promise<void> {
  if (mapping) {
    const { program, name, key, equals } = await fill(mapping);
    const subject = `${program}/${name}[${shown(key)}]`;
    const { outputs: types } = await network.signature(program, 'mapping', name);
    const expected = equals === null ? null : await spelt(network, subject, types, [equals]);
    assertEqual(subject, await network.mapping(program, name, key), expected);
  }
  if (view) {
    const { program, function: name, inputs = [], equals } = await fill(view);
    const subject = `${program}/${name}`;
    const { outputs: types } = await network.signature(program, 'view', name);
    // A list is the outputs, unless it can only be the one array that the view gives.
    const isList = Array.isArray(equals) && (types.length !== 1 || equals.length === 1);
    const expected = await spelt(network, subject, types, isList ? equals : [equals]);
    assertEqual(subject, (await network.view(program, name, inputs)).join(', '), expected);
  }
  if (edition) assertEqual(`The edition of ${edition.program}`, await network.edition(edition.program), edition.equals);
  if (height !== undefined) {
    const actual = (await network.status()).height ?? 0;
    const { atLeast = 0, atMost = Infinity } =
      typeof height === 'number' ? { atLeast: height, atMost: height } : height;
    const bound = actual < atLeast ? `at least ${atLeast}` : `at most ${atMost}`;
    if (actual < atLeast || actual > atMost)
      throw unmet(`The height is ${actual}, and ${typeof height === 'number' ? height : bound} was expected`);
  }
}

/** For a step with `fails`: passes only on the failure that it describes. */
export function checkFailure(fails: NonNullable<Step['fails']>, error: DevnetError | undefined): void {
  const { code, message } =
    fails === true ? {} : typeof fails === 'string' ? { code: fails, message: undefined } : fails;
  if (!error) throw unmet('The step succeeded, and was expected to fail');
  const isMistake =
    error.code === 'PROGRAM_NOT_FOUND' || (error.code === 'INVALID_CALL' && !('halted' in error.details));
  if (fails === true && isMistake)
    throw error.reworded({ suggestions: [...error.suggestions, `if that is meant, write \`fails: ${error.code}\``] });
  if (code && error.code !== code)
    throw unmet(`The step failed with ${error.code}, and ${code} was expected: ${error.message}`);
  if (message && !error.message.includes(message))
    throw unmet(`The step failed without "${message}" in its message: ${error.message}`);
}
