import { Flags } from '@oclif/core';
import { optional, positionals } from '../cli/arguments.js';
import { BaseCommand } from '../cli/base-command.js';
import { writeTypes } from '../index.js';
import { shownPath } from '../support/files.js';
import { count } from '../support/words.js';
import { done } from '../ui/messages.js';

export default class Types extends BaseCommand {
  static override summary = "Write TypeScript declarations that make the library's calls to your programs typed";
  static override strict = false;
  static override args = { path: optional('Projects, workspaces or .aleo files (default: the project here)') };
  static override flags = {
    out: Flags.string({ helpValue: 'FILE', summary: 'Where to write them (default: aleo-programs.d.ts)' }),
  };

  async run(): Promise<void> {
    const { raw, flags } = await this.parse(Types);
    const report = await writeTypes(positionals(raw), { out: flags.out, ...this.call });
    await this.report(report, done(`Wrote ${shownPath(report.file)}, for ${count(report.programs.length, 'program')}`));
  }
}
