import type { Step } from '../config/steps-schema.js';
import { DevnetError } from '../errors.js';
import { compactValue } from '../values/text.js';
import type { ScenarioTarget } from './target.js';

export type Fill = (value: string | boolean | number) => Promise<string>;

function unmet(message: string): DevnetError {
  return new DevnetError('EXPECTATION_FAILED', message, ['correct the program, or the expectation']);
}

function assertEqual(subject: string, actual: string | number | null, expected: string | number | null): void {
  const show = (value: typeof actual): string => (value === null ? 'nothing' : compactValue(String(value)));
  if (show(actual) !== show(expected)) throw unmet(`${subject} is ${show(actual)}, and ${show(expected)} was expected`);
}

export async function checkExpectation(
  { mapping, view, edition, height }: NonNullable<Step['expect']>,
  network: ScenarioTarget,
  fill: Fill,
): Promise<void> {
  if (mapping) {
    const key = await fill(mapping.key);
    const expected = mapping.equals === null ? null : await fill(mapping.equals);
    assertEqual(
      `${mapping.program}/${mapping.name}[${key}]`,
      await network.mapping(mapping.program, mapping.name, key),
      expected,
    );
  }
  if (view) {
    const outputs = await network.view(view.program, view.function, await Promise.all((view.inputs ?? []).map(fill)));
    const expected = await Promise.all([view.equals].flat().map(fill));
    assertEqual(`${view.program}/${view.function}`, outputs.join(), expected.join());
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
  if (code && error.code !== code)
    throw unmet(`The step failed with ${error.code}, and ${code} was expected: ${error.message}`);
  if (message && !error.message.includes(message))
    throw unmet(`The step failed without "${message}" in its message: ${error.message}`);
}
