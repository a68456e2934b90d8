import { BaseCommand } from '../../cli/base-command.js';
import { listEngines } from '../../index.js';
import { engineLines } from '../../ui/reports/setup.js';

export default class EngineList extends BaseCommand {
  static override summary = 'List the engines and where they are';

  async run(): Promise<void> {
    await this.parse(EngineList);
    const engines = await listEngines();
    await this.report({ engines }, engineLines(engines));
  }
}
