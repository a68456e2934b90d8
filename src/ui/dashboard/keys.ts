import { quorumLossWarning, type NodeAction } from '../../index.js';
import { bodySize } from './frame.js';
import { FRAME, type Size } from './layout.js';
import { openedLines } from './panes/transaction.js';
import {
  LISTS,
  newestRound,
  selectedName,
  selectedTransaction,
  showsTransaction,
  TABS,
  type FrameData,
  type View,
} from './state.js';

const LEVELS = ['info', 'warn', 'error', 'debug'] as const;
const COLUMNS_PER_STEP = 20;
/** The header, the footer and a panel's frame leave this many rows out of a page. */
const ROWS_AROUND_A_PAGE = 6;

interface KeyResult {
  view: View;
  quit?: boolean;
  act?: { action: NodeAction; node: string };
}

function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(value, high));
}

function typeFilter(view: View, key: string): View {
  if (key === 'enter') return { ...view, typingFilter: false };
  if (key === 'escape') return { ...view, typingFilter: false, filter: '' };
  const filter = key === 'backspace' ? view.filter.slice(0, -1) : key.length === 1 ? view.filter + key : view.filter;
  return { ...view, filter, linesBack: 0 };
}

function scrollLogs(data: FrameData, lines: number): Partial<View> {
  const { view, logs } = data;
  const available = logs.last(selectedName(data), Infinity, view).length;
  const linesBack = clamp(view.linesBack + lines, 0, Math.max(0, available - 1));
  return { linesBack, until: linesBack === 0 && lines < 0 ? undefined : (view.until ?? logs.count) };
}

function logKeys(data: FrameData, key: string, page: number): Partial<View> | undefined {
  const { view, logs } = data;
  const lines = { up: 1, k: 1, down: -1, j: -1, pageup: page, pagedown: -page }[key];
  if (lines && (!view.tiled || Math.abs(lines) > 1)) return scrollLogs(data, lines);
  if (key === 'left' || key === 'right')
    return { columnsRight: Math.max(0, view.columnsRight + (key === 'left' ? -1 : 1) * COLUMNS_PER_STEP) };
  if (key === 'z' || key === 't' || key === 'enter') return { tiled: !view.tiled };
  if (key === 'v')
    return { level: LEVELS[(LEVELS.findIndex((level) => level === view.level) + 1) % LEVELS.length], linesBack: 0 };
  if (key === 'f' || key === 'end')
    return { until: key === 'f' && view.until === undefined ? logs.count : undefined, linesBack: 0 };
  return undefined;
}

function rowsFor(key: string, page: number): number | undefined {
  return { up: -1, k: -1, down: 1, j: 1, pageup: -page, pagedown: page }[key];
}

function chainKeys(data: FrameData, key: string, page: number): Partial<View> | undefined {
  const { view, model } = data;
  const step = { left: -1, right: 1 }[key];
  if (step) return { list: LISTS.at((LISTS.indexOf(view.list) + step) % LISTS.length), listOffset: 0 };
  if (key === 'f' || key === 'end') return { transaction: undefined, listOffset: 0 };
  // A list has about half of the screen, and a page should skip none of its rows.
  const rows = rowsFor(key, Math.max(1, Math.floor(page / 2) - 2));
  if (view.list !== 'Transactions') {
    const { length } = view.list === 'Blocks' ? model.blocks : Object.keys(model.programs);
    return rows ? { listOffset: clamp(view.listOffset + rows, 0, length) } : undefined;
  }
  const { id } =
    model.transactions[clamp(selectedTransaction(data) + (rows ?? 0), 0, model.transactions.length - 1)] ?? {};
  if (key === 'enter' && id) return { transaction: id, opened: { id, offset: 0 } };
  return rows ? { transaction: id } : undefined;
}

function openedKeys(data: FrameData, key: string, size: Size): Partial<View> | undefined {
  const { opened } = data.view;
  if (key === 'escape' || key === 'enter') return { opened: undefined };
  const room = bodySize(data, size).height - FRAME.height;
  const rows = rowsFor(key, room);
  if (!rows || !opened) return undefined;
  const last = openedLines(data, size.width - FRAME.width).length - room;
  return { opened: { ...opened, offset: clamp(Math.min(opened.offset, last) + rows, 0, last) } };
}

function roundKeys(data: FrameData, key: string): Partial<View> | undefined {
  const { view, model } = data;
  const step = { left: -1, right: 1, pageup: -10, pagedown: 10, enter: 0 }[key];
  if (key === 'f' || key === 'end') return { round: undefined };
  if (step === undefined || model.rounds.size === 0) return undefined;
  const round = view.round === undefined ? (model.blocks[0]?.round ?? newestRound(data)) : view.round + step;
  return { tab: 'Rounds', round: clamp(round, Math.min(...model.rounds.keys()), newestRound(data)) };
}

function goBack(view: View): Partial<View> {
  if (view.tab === 'Logs' && view.filter) return { filter: '' };
  if (view.tab === 'Rounds' && view.round !== undefined) return { round: undefined };
  const chain = { list: LISTS[0], listOffset: 0, transaction: undefined, opened: undefined };
  return { tab: 'Overview', round: undefined, until: undefined, linesBack: 0, columnsRight: 0, ...chain };
}

function commonKeys({ view, status }: FrameData, key: string): Partial<View> | undefined {
  const tab = /^[1-4]$/.test(key) ? TABS[Number(key) - 1] : undefined;
  const step = { up: -1, k: -1, '[': -1, down: 1, j: 1, ']': 1 }[key];
  if (tab) return { tab };
  if (key === 'tab') return { tab: TABS[(TABS.indexOf(view.tab) + 1) % TABS.length] };
  if (step) return { node: (view.node + step + status.nodes.length) % status.nodes.length };
  if (key === 'l' || key === 't') return { tab: 'Logs', tiled: key === 't' };
  if (key === '/') return { tab: 'Logs', typingFilter: true, filter: '' };
  if (key === '?') return { help: true };
  return key === 'escape' ? goBack(view) : undefined;
}

function actionFor({ status, view }: FrameData, key: string): NodeAction | undefined {
  const state = status.nodes[view.node]?.state;
  if (key === 's') return state === 'running' || state === 'paused' || state === 'restarting' ? 'stop' : 'start';
  if (key === 'p') return state === 'paused' ? 'resume' : 'pause';
  return key === 'x' ? 'kill' : key === 'r' ? 'restart' : undefined;
}

/** Works out what a key does. `key` is its character, or a name such as `up`. */
export function handleKey(data: FrameData, key: string, size: Size): KeyResult {
  const view = { ...data.view, message: undefined };
  if (key === 'C-c') return { view, quit: true };
  if (view.typingFilter) return { view: typeFilter(view, key) };
  if (view.confirm) return { view: { ...view, confirm: undefined }, act: key === 'y' ? view.confirm : undefined };
  if (view.help) return { view: { ...view, help: false } };
  if (key === 'q') return { view, quit: true };

  const action = actionFor(data, key);
  if (action) {
    const act = { action, node: selectedName(data) };
    const warning = quorumLossWarning(data.status, act.node, action);
    return warning ? { view: { ...view, confirm: { ...act, warning } } } : { view, act };
  }
  const tabKeys = { Overview: roundKeys, Rounds: roundKeys, Chain: chainKeys, Logs: logKeys }[view.tab];
  const own = showsTransaction(data)
    ? openedKeys(data, key, size)
    : tabKeys(data, key, size.height - ROWS_AROUND_A_PAGE);
  return { view: { ...view, ...(own ?? commonKeys(data, key)) } };
}
