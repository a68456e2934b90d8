import { NodeCommand } from '../../cli/node-command.js';

export default class NodeStart extends NodeCommand {
  static override summary = 'Start a stopped or failed node';
  protected readonly action = 'start';
}
