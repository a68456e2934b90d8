import { NodeCommand } from '../../cli/node-command.js';

export default class NodePause extends NodeCommand {
  static override summary = 'Freeze a node until it is resumed';
  protected readonly action = 'pause';
}
