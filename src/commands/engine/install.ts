import { required } from '../../cli/arguments.js';
import { BaseCommand } from '../../cli/base-command.js';
import { recipeFlags } from '../../cli/flags.js';
import { ENGINES } from '../../config/options.js';
import { installEngine, type EngineKind } from '../../index.js';
import { done } from '../../ui/messages.js';

export default class EngineInstall extends BaseCommand {
  static override summary = 'Put an engine into the cache; snarkOS is built, and an interrupted build resumes';
  static override args = {
    engine: required('Which engine', [...ENGINES]),
  };
  static override flags = recipeFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.parse(EngineInstall);
    const recipe = { snarkosVersion: flags['snarkos-version'], snarkosFeatures: flags['snarkos-features'] };
    const engine = await installEngine(args.engine as EngineKind, { ...recipe, ...this.call });
    await this.report(engine, done(`${engine.engine} ${engine.version} is at ${engine.path}`));
  }
}
