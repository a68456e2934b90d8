import { expect, test } from 'vitest';
import { readDevnetFile } from '../../src/scenario/devnet-file.js';
import { readEntriesFile } from '../../src/scenario/entries-file.js';
import { sandbox } from '../support/sandbox.js';

/** Gives a reader for each place where an entry can be written. It begins on line 3 in all of them. */
function readersOf(entry: string) {
  const indented = entry.replaceAll('\n', '\n      ');
  const box = sandbox().write({
    'one.yaml': `steps:\n  - set:\n      ${indented}\n`,
    'list.yaml': `steps:\n  - set:\n    - ${indented}\n`,
    'entries.yaml': `\n\n    - ${indented}\n`,
  });
  return [
    () => readDevnetFile(box.path('one.yaml')).steps[0].step.set,
    () => readDevnetFile(box.path('list.yaml')).steps[0].step.set[0],
    () => readEntriesFile(box.path('entries.yaml'))[0],
  ];
}

test.each([
  'value:\nprogram: coin\nmapping: total',
  'value: # 5u64\nprogram: coin\nmapping: total',
  '{ program: coin, mapping: total, value: }',
  '{ program: coin, mapping: total, value }',
  '{ <<: { value: }, program: coin, mapping: total }',
])('the forgotten value in %j removes nothing', (entry) => {
  for (const read of readersOf(entry)) expect(read).toThrow('.yaml:3: the value is empty');
});

test.each([
  ['null', null],
  ['~', null],
  ['18_446_744_073_709_551_615', 2n ** 64n - 1n],
])('the value %s is read', (text, value) => {
  for (const read of readersOf(`{ program: coin, mapping: total, value: ${text} }`)) expect(read().value).toBe(value);
});
