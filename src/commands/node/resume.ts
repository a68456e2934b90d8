import { NodeCommand } from '../../cli/node-command.js';

export default class NodeResume extends NodeCommand {
  static override summary = 'Let a paused node go on';
  protected readonly action = 'resume';
}
