import { BaseCommand } from '../cli/base-command.js';
import { storageFlag } from '../cli/flags.js';
import { doctor } from '../index.js';
import { checkupLines } from '../ui/reports/setup.js';

export default class Doctor extends BaseCommand {
  static override summary = 'Check that this machine can run networks';
  static override flags = storageFlag;

  async run(): Promise<void> {
    const { flags } = await this.parse(Doctor);
    const checks = await doctor({ storage: flags.storage });
    if (checks.some((each) => each.status === 'problem')) process.exitCode = 1;
    await this.report({ checks }, checkupLines(checks));
  }
}
