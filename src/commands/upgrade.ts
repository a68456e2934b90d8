import { DeployCommand } from '../cli/deploy-command.js';

export default class Upgrade extends DeployCommand {
  static override summary = 'Deploy what is missing, and upgrade what has changed';
  static override examples = ['<%= config.bin %> upgrade --dry-run', '<%= config.bin %> upgrade --impersonate aleo1…'];
  protected readonly mode = 'upgrade';
}
