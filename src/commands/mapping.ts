import { optional, required, targetIn } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, locationFlags } from '../cli/flags.js';
import { decode, DevnetError } from '../index.js';
import { mapping } from '../operations/reads.js';
import { notice } from '../ui/messages.js';
import { span } from '../ui/text.js';

export default class Mapping extends BaseCommand {
  static override summary = 'Print a value of a mapping or of storage, or null; without a key, all that it holds';
  static override args = {
    program: required('Such as token.aleo'),
    mapping: optional('The name of a mapping, a storage variable or a vector'),
    key: optional('An Aleo value, such as 1u32; for a vector, an index or length'),
  };
  static override flags = { ...locationFlags, ...flagsOf(mapping.options) };

  async run(): Promise<void> {
    const { raw, flags } = await this.parse(Mapping);
    const [program, name, [key, ...more]] = targetIn(raw);
    if (more.length > 0) throw new DevnetError('USAGE', 'A mapping takes one key', ['put quotes around a struct']);
    const devnet = await this.open(flags);
    const options = { ...this.optionsFor(mapping, flags), decode: false as const };
    const value = await devnet.mapping(program, name, key, options).catch((thrown: unknown) => {
      const error = DevnetError.from(thrown);
      if (!error.is('INVALID_CALL') || !error.details.needsKey) throw thrown;
    });
    if (value !== undefined) return this.report({ value, decoded: value && decode(value) }, [[span(value ?? 'null')]]);
    const entries = await devnet.entries(program, name, options);
    const lines = entries.map((entry) => [span(entry.key), span(' => ', 'gray'), span(entry.value)]);
    await this.report({ entries }, lines, entries.length === 0 ? notice('It holds nothing') : []);
  }
}
