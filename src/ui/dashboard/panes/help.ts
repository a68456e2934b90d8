import { span } from '../../text.js';
import { panel } from '../layout.js';

const HELP: [keys: string, meaning: string][] = [
  ['1-4, Tab', 'Overview, Rounds, Chain, Logs. Esc goes back'],
  ['↑ ↓, [ ]', 'select a node; in one log, ↑ ↓ scroll'],
  ['← →, Enter', 'select a round, and with the node, its certificate'],
  ['in Chain', '↑ ↓ select a transaction, Enter opens it, ← → change list'],
  ['s  p', 'stop or start the node; pause or resume it'],
  ['x  r', 'kill it, as a crash would; restart it'],
  ['l  t  z', "the node's log; all logs tiled; zoom in and out"],
  ['/  v', 'filter the logs by text; by level'],
  ['PgUp PgDn', 'scroll back and forth; in logs, ← → move sideways'],
  ['f', 'follow the newest lines, rounds or transactions'],
  ['', ''],
  ['50%·0', 'proposed: 50% of the stake signed; 0 transmissions'],
  ['○0  ●0', 'certified; committed'],
  ['☆0  ★0', "the same for the round's leader, who anchors a block"],
  ['·  ┊  skip', "no batch; a block's end; a leader that made no block"],
];

export const helpPane = panel('Help', () => ({
  lines: HELP.map(([keys, meaning]) => [span(keys.padEnd(13), 'cyan'), span(meaning)]),
}));
