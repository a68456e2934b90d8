import { deploy } from '../operations/deploy.js';
import { deployLines, releaseLines } from '../ui/reports/deploy.js';
import { optional, positionals } from './arguments.js';
import { BaseCommand } from './base-command.js';
import { flagsOf, locationFlags } from './flags.js';

/** `deploy` and `upgrade`, which differ only in what they do with a program that has changed. */
export abstract class DeployCommand extends BaseCommand {
  static override strict = false;
  static override args = {
    path: optional('Projects, workspaces or .aleo files (default: the project here)'),
  };
  static override flags = { ...locationFlags, ...flagsOf(deploy.options) };
  protected abstract readonly mode: 'deploy' | 'upgrade';

  async run(): Promise<void> {
    const { raw, flags } = await this.parse(DeployCommand);
    const devnet = await this.open(flags);
    const options = this.optionsFor(deploy, flags);
    const { programs, release } = await devnet[this.mode](positionals(raw), options);
    if (programs.some((program) => program.action === 'blocked')) process.exitCode = 1;
    await this.report({ programs, release }, [
      ...deployLines(programs, options.dryRun),
      ...(release ? releaseLines(release) : []),
    ]);
  }
}
