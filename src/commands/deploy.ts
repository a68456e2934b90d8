import { DeployCommand } from '../cli/deploy-command.js';

export default class Deploy extends DeployCommand {
  static override summary = 'Deploy what is missing, imports first, and skip what is identical';
  static override examples = ['<%= config.bin %> deploy', '<%= config.bin %> deploy token.aleo --as 1 --dry-run'];
  protected readonly mode = 'deploy';
}
