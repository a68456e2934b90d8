import { deployLines, releaseLines } from '../ui/reports/deploy.js';
import { optional, positionals } from './arguments.js';
import { BaseCommand } from './base-command.js';
import { deployFlags } from './flags.js';
import { endpointFlag } from './plan-flags.js';
import { toDeployOptions } from './to-options.js';

/** `deploy` and `upgrade`, which differ only in what they do with a program that has changed. */
export abstract class DeployCommand extends BaseCommand {
  static override strict = false;
  static override args = {
    path: optional('Projects, workspaces or .aleo files (default: the project here)'),
  };
  static override flags = { ...deployFlags, ...endpointFlag };
  protected abstract readonly mode: 'deploy' | 'upgrade';

  async run(): Promise<void> {
    const { raw, flags } = await this.parse(DeployCommand);
    const devnet = await this.open(flags);
    const options = { ...toDeployOptions(flags), endpoint: flags.endpoint };
    const { programs, release } = await devnet[this.mode](positionals(raw), { ...options, ...this.call });
    if (programs.some((program) => program.action === 'blocked')) process.exitCode = 1;
    await this.report({ programs, release }, [
      ...deployLines(programs, flags['dry-run']),
      ...(release ? releaseLines(release) : []),
    ]);
  }
}
