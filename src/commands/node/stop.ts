import { NodeCommand } from '../../cli/node-command.js';

export default class NodeStop extends NodeCommand {
  static override summary = 'Stop a node until it is started again';
  protected readonly action = 'stop';
}
