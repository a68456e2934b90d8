import type { MonitorModel, NetworkStatus, NodeAction, NodeStatus } from '../../index.js';
import type { LogBuffer, LogQuery } from './log-buffer.js';

export const TABS = ['Overview', 'Rounds', 'Chain', 'Logs'] as const;

/** What the user has chosen to look at. */
export interface View extends LogQuery {
  tab: (typeof TABS)[number];
  help: boolean;
  /** The selected node's index. */
  node: number;
  /** The selected round. Without one, the grid follows the newest. */
  round?: number;
  /** How far the lists of the Chain tab are scrolled. */
  listOffset: number;
  tiled: boolean;
  /** How far the logs are scrolled back, and to the right. */
  linesBack: number;
  columnsRight: number;
  typingFilter: boolean;
  /** An action that waits for a yes. */
  confirm?: { action: NodeAction; node: string; warning: string };
  /** The outcome of the last action. */
  message?: string;
}

/** All that a frame is drawn from. */
export interface Scene {
  model: MonitorModel;
  status: NetworkStatus;
  logs: LogBuffer;
  view: View;
  now: number;
  ownsNetwork: boolean;
}

export function initialView(): View {
  return {
    tab: 'Overview',
    help: false,
    node: 0,
    listOffset: 0,
    tiled: false,
    linesBack: 0,
    columnsRight: 0,
    typingFilter: false,
    level: 'info',
    filter: '',
  };
}

export function validatorsIn({ status }: Scene): NodeStatus[] {
  return status.nodes.filter((node) => node.role === 'validator');
}

export function selectedName({ status, view }: Scene): string {
  return status.nodes[view.node]?.name ?? '';
}

export function newestRound({ model }: Scene): number {
  return Math.max(0, ...model.rounds.keys());
}

/** The fewest signatures that certify a validator's batch: its own, and those with the most stake. */
export function signaturesNeeded(scene: Scene, proposer: string): number {
  const validators = validatorsIn(scene);
  const shareOf = ({ stakeShare = 1 / validators.length }: NodeStatus): number => stakeShare;
  const rank = (node: NodeStatus): number => (node.name === proposer ? Infinity : shareOf(node));
  let [signatures, signed] = [0, 0];
  for (const node of validators.toSorted((one, other) => rank(other) - rank(one))) {
    if (signed > 2 / 3 + 1e-12) break;
    [signatures, signed] = [signatures + 1, signed + shareOf(node)];
  }
  return signatures;
}
