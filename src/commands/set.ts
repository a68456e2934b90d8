import { Flags } from '@oclif/core';
import { optional, positionals, targetIn } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
import { DevnetError } from '../index.js';
import { done } from '../ui/messages.js';

function usage(problem: string): DevnetError {
  return new DevnetError('USAGE', problem, [
    'write PROGRAM MAPPING KEY VALUE, PROGRAM MAPPING KEY --remove, or --file FILE',
    'a storage variable takes no key; in a shell, put quotes around a struct or an array',
  ]);
}

export default class SetState extends BaseCommand {
  static override summary = 'Set or remove an entry of a mapping or of storage, with no transaction';
  static override args = {
    program: optional('Such as token.aleo'),
    mapping: optional('The name of a mapping, a storage variable or a vector'),
    key: optional('An Aleo value; for a vector, an index or length. A storage variable takes none'),
    value: optional('An Aleo value, such as 100u64'),
  };
  static override flags = {
    ...locationFlags,
    remove: Flags.boolean({ summary: 'Remove the entry; give no value', exclusive: ['file'] }),
    file: Flags.string({ helpValue: 'FILE', summary: 'Set all entries that this YAML or JSON file lists, at once' }),
  };

  async run(): Promise<void> {
    const { raw, flags } = await this.parse(SetState);
    const hasArguments = positionals(raw).length > 0;
    if (flags.file !== undefined) {
      if (hasArguments) throw usage('--file takes the place of the arguments');
      const report = await (await this.open(flags)).set(flags.file, this.call);
      return this.report(report, done(`Set ${report.count} ${report.count === 1 ? 'entry' : 'entries'}`));
    }
    if (!hasArguments) throw usage('There is nothing to set');
    const [program, name, words] = targetIn(raw);
    const value = flags.remove ? null : words.pop();
    if (value === undefined) throw usage('A value must follow');
    if (words.length > 1) throw usage(flags.remove ? '--remove takes no value' : 'An entry has one key and one value');
    const [key = null] = words;
    const report = await (await this.open(flags)).set(program, name, key, value, this.call).catch((thrown: unknown) => {
      const error = DevnetError.from(thrown);
      if (error.is('INVALID_CALL') && value === 'null' && !error.details.needsKey)
        throw error.reworded({
          suggestions: ['to remove the entry, give --remove in place of null', ...error.suggestions],
        });
      if (!error.is('INVALID_CALL') || !error.details.needsKey) throw thrown;
      throw usage(flags.remove ? error.message : `${error.message}, and then a value`);
    });
    const slot = `${program}/${name}${key === null ? '' : `[${key}]`}`;
    await this.report(report, done(value === null ? `Removed ${slot}` : `Set ${slot} to ${value}`));
  }
}
