import type { Devnet, ExecuteReport } from '../index.js';
import { executionNote } from '../ui/reports/calls.js';
import { changeLines } from '../ui/reports/stake.js';
import { BaseCommand } from './base-command.js';

/** The commands that move stake. Each tells when that will count. */
export abstract class StakeCommand extends BaseCommand {
  protected async reportChange(devnet: Devnet, sent: ExecuteReport): Promise<void> {
    const stake = await devnet.stake.show(this.call);
    await this.report({ ...sent, changes: stake.changes }, [...executionNote(sent), ...changeLines(stake)]);
  }
}
