import { required } from '../../cli/arguments.js';
import { BaseCommand } from '../../cli/base-command.js';
import { flagsOf } from '../../cli/flags.js';
import { snarkosBuildOptions } from '../../config/options-schema.js';
import { ENGINES } from '../../config/options.js';
import { installEngine, type EngineKind } from '../../index.js';
import { done } from '../../ui/messages.js';

export default class EngineInstall extends BaseCommand {
  static override summary = 'Put an engine into the cache; snarkOS is built, and an interrupted build resumes';
  static override args = {
    engine: required('Which engine', [...ENGINES]),
  };
  static override flags = flagsOf(snarkosBuildOptions, { snarkosFeatures: { delimiter: ',' } });

  async run(): Promise<void> {
    const { args, flags } = await this.parse(EngineInstall);
    const options = this.optionsFor({ options: snarkosBuildOptions }, flags);
    const engine = await installEngine(args.engine as EngineKind, options);
    await this.report(engine, done(`${engine.engine} ${engine.version} is at ${engine.path}`));
  }
}
