import { required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, locationFlags } from '../cli/flags.js';
import { hash } from '../operations/accounts.js';
import { span } from '../ui/text.js';

export default class Hash extends BaseCommand {
  static override summary = 'Print what a hash or commit instruction gives for a value';
  static override examples = [
    "<%= config.bin %> hash bhp256 '{ x: 1u8, y: 2u8 }'",
    '<%= config.bin %> hash commit.ped64 5u32 --randomizer 7scalar --to group',
  ];
  static override args = {
    algorithm: required('As in the instruction, such as bhp256, psd2, keccak256 or commit.bhp256'),
    value: required("An Aleo value, with a struct's members in their declared order"),
  };
  static override flags = { ...locationFlags, ...flagsOf(hash.options) };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Hash);
    const value = await (await this.open(flags)).hash(args.algorithm, args.value, this.optionsFor(hash, flags));
    await this.report({ value }, [[span(value)]]);
  }
}
