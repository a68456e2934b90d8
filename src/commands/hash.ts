import { Flags } from '@oclif/core';
import { required } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { locationFlags } from '../cli/flags.js';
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
  static override flags = {
    ...locationFlags,
    to: Flags.string({ helpValue: 'TYPE', summary: 'The type of the result (default: field)' }),
    randomizer: Flags.string({ helpValue: 'SCALAR', summary: 'Commit to the value, with this scalar' }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Hash);
    const options = { to: flags.to, randomizer: flags.randomizer, ...this.call };
    const value = await (await this.open(flags)).hash(args.algorithm, args.value, options);
    await this.report({ value }, [[span(value)]]);
  }
}
