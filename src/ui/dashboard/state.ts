import type {
  DevnetError,
  MonitorModel,
  NetworkStatus,
  NodeAction,
  NodeStatus,
  TransactionReport,
} from '../../index.js';
import type { LogBuffer, LogQuery } from './log-buffer.js';

export const TABS = ['Overview', 'Rounds', 'Chain', 'Logs'] as const;
/** The arrows move in one of these lists of the Chain tab. */
export const LISTS = ['Transactions', 'Blocks', 'Programs'] as const;

/** What the user has chosen to look at. */
export interface View extends LogQuery {
  tab: (typeof TABS)[number];
  help: boolean;
  /** The selected node's index. */
  node: number;
  /** The selected round. Without one, the grid follows the newest. */
  round?: number;
  list: (typeof LISTS)[number];
  /** How far that list is scrolled, unless it is that of the transactions, which follows its selection. */
  listOffset: number;
  /** The selected transaction's id. Without one, the newest is selected. */
  transaction?: string;
  /** The transaction that fills the Chain tab, and how far it is scrolled. */
  opened?: { id: string; offset: number };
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

/** A frame is drawn from this data alone. */
export interface FrameData {
  model: MonitorModel;
  status: NetworkStatus;
  logs: LogBuffer;
  view: View;
  /** The opened transaction, or why it could not be read. It is absent while it is being read. */
  opened?: TransactionReport | DevnetError;
  now: number;
  ownsNetwork: boolean;
}

export function initialView(): View {
  return {
    tab: 'Overview',
    help: false,
    node: 0,
    list: 'Transactions',
    listOffset: 0,
    tiled: false,
    linesBack: 0,
    columnsRight: 0,
    typingFilter: false,
    level: 'info',
    filter: '',
  };
}

export function validatorsIn({ status }: FrameData): NodeStatus[] {
  return status.nodes.filter((node) => node.role === 'validator');
}

export function selectedName({ status, view }: FrameData): string {
  return status.nodes[view.node]?.name ?? '';
}

export function selectedTransaction({ model, view }: FrameData): number {
  return Math.max(
    0,
    model.transactions.findIndex(({ id }) => id === view.transaction),
  );
}

export function showsTransaction({ view }: FrameData): boolean {
  return view.tab === 'Chain' && view.opened !== undefined;
}

export function newestRound({ model }: FrameData): number {
  return Math.max(0, ...model.rounds.keys());
}

/** A batch is certified by more than two thirds of the stake. */
export const QUORUM_PERCENT = 67;

/**
 * The part of the stake that has signed a batch, its proposer's included, in percent up to the quorum. Logs name
 * signers by address. One that is not known counts as the smallest that is left, so that progress is never overstated.
 */
export function signedPercent(data: FrameData, proposer: string, signedBy: string[]): number {
  const validators = validatorsIn(data);
  const shareOf = ({ stakeShare = 1 / validators.length }: NodeStatus): number => stakeShare;
  const hasSigned = ({ name, bftAddresses = [] }: NodeStatus): boolean =>
    name === proposer || bftAddresses.some((address) => signedBy.includes(address));
  const known = validators.filter(hasSigned).map(shareOf);
  const others = validators
    .filter((node) => !hasSigned(node))
    .map(shareOf)
    .sort((one, other) => one - other);
  const signed = [...known, ...others].slice(0, signedBy.length + 1).reduce((sum, share) => sum + share, 0);
  return signed > 2 / 3 + 1e-12 ? QUORUM_PERCENT : Math.floor(signed * 100 + 1e-9);
}
