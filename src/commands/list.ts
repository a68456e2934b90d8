import { BaseCommand } from '../cli/base-command.js';
import { storageFlag } from '../cli/flags.js';
import { Devnet } from '../index.js';
import { listLines } from '../ui/reports/network.js';

export default class List extends BaseCommand {
  static override summary = 'List the networks of a storage folder';
  static override flags = storageFlag;

  async run(): Promise<void> {
    const { flags } = await this.parse(List);
    const networks = await Devnet.list({ storage: flags.storage, ...this.call });
    await this.report({ networks }, listLines(networks));
  }
}
