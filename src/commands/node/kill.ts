import { NodeCommand } from '../../cli/node-command.js';

export default class NodeKill extends NodeCommand {
  static override summary = 'Kill a node as a crash would; it is started again unless restarts are off';
  protected readonly action = 'kill';
}
