import { startOfVersion } from '../../../config/heights.js';
import type { BlockSummary } from '../../../index.js';
import { count, formatPercent } from '../../../support/words.js';
import { stateSpan } from '../../messages.js';
import { describeNodes } from '../../reports/network.js';
import { fit, span, widthOf, wrap, type Line, type Span } from '../../text.js';
import { panel } from '../layout.js';
import { newestRound, TABS, type Scene } from '../state.js';

const HELP: [keys: string, meaning: string][] = [
  ['1-4, Tab', 'Overview, Rounds, Chain, Logs. Esc goes back'],
  ['↑ ↓, [ ]', 'select a node; in Chain and in one log, ↑ ↓ scroll'],
  ['← →, Enter', 'select a round, and with the node, its certificate'],
  ['s  p', 'stop or start the node; pause or resume it'],
  ['x  r', 'kill it, as a crash would; restart it'],
  ['l  t  z', "the node's log; all logs tiled; zoom in and out"],
  ['/  v', 'filter the logs by text; by level'],
  ['PgUp PgDn', 'scroll back and forth; in logs, ← → move sideways'],
  ['f', 'follow the newest lines or rounds'],
  ['', ''],
  ['2/3·0', 'proposed: 2 of 3 signatures, 0 transmissions'],
  ['○0  ●0', 'certified; committed'],
  ['☆0  ★0', "the same for the round's leader, who anchors a block"],
  ['·  ┊  skip', "no batch; a block's end; a leader that made no block"],
];

export const helpPane = panel('Help', () => ({
  lines: HELP.map(([keys, meaning]) => [span(keys.padEnd(13), 'cyan'), span(meaning)]),
}));

/** The mean of the latest gaps, without those that a stall or a stored chain's pause made. */
function blockTime(blocks: BlockSummary[]): number | undefined {
  const gaps = blocks.slice(1, 11).map((block, index) => (blocks[index]?.timestamp ?? 0) - block.timestamp);
  const median = gaps.toSorted((one, other) => one - other)[Math.floor(gaps.length / 2)] ?? 0;
  const usual = gaps.filter((gap) => gap <= 3 * Math.max(median, 1));
  return usual.length > 0 ? usual.reduce((sum, gap) => sum + gap) / usual.length : undefined;
}

function spread(left: Line, right: Line, width: number): Line {
  return widthOf(left) + widthOf(right) < width ? [...left, ...fit(right, width - widthOf(left), 'right')] : left;
}

export function headerLines(scene: Scene, width: number): Line[] {
  const { status, model } = scene;
  const { height, consensusVersion: version, stake } = status;
  const figure = (label: string, value: Span, rest = ''): Line => [
    span(`${label} `, 'gray'),
    value,
    span(`${rest}  `, 'gray'),
  ];
  const nextAt = startOfVersion(status.consensusHeights, (version ?? 0) + 1);
  const seconds = blockTime(model.blocks);
  const title = [
    span(` ${status.name} `, 'bold', 'inverse'),
    span(' '),
    stateSpan(status.state),
    span(`  ${describeNodes(status)}, ${status.network}`),
  ];
  return [
    spread(title, [span(`${status.endpoint} `, 'cyan')], width),
    [
      span(' '),
      ...figure('height', span(height ?? '-', 'bold')),
      ...(stake ? figure('round', span(newestRound(scene), 'bold')) : []),
      span(`V${version ?? '-'}`, 'bold'),
      span(
        nextAt === undefined || height === null
          ? '  '
          : ` (V${(version ?? 0) + 1} in ${width > 90 ? count(nextAt - height, 'block') : nextAt - height})  `,
        'gray',
      ),
      ...(stake
        ? figure('block', span(seconds === undefined ? '-' : `${seconds.toFixed(1)}s`, 'bold'))
        : [span('a block for each transaction', 'gray')]),
      ...(stake
        ? figure(
            'stake',
            span(formatPercent(stake.connected), 'bold', stake.connected > stake.quorum ? 'green' : 'red'),
            `, needs >${formatPercent(stake.quorum)}`,
          )
        : []),
    ],
  ];
}

/** A question, a stall or a split, across the screen. */
export function bannerLines({ status, view }: Scene, width: number): Line[] {
  const banner = (text: string, color: 'red' | 'yellow'): Line[] =>
    wrap(text, width - 2)
      .slice(0, 4)
      .map((row) => [span(` ${row}`.padEnd(width), color, 'inverse')]);
  if (view.confirm)
    return banner(`${view.confirm.warning}. Press y to ${view.confirm.action} it, or any other key not to.`, 'yellow');
  if (status.stall) return banner(`STALLED  ${status.stall.message}`, 'red');
  const failure = status.nodes.find((node) => node.state === 'failed')?.lastFailure?.split(/\. Its log|\n/)[0];
  if (failure) return banner(`FAILED  ${failure}`, 'red');
  const apart = status.nodes.filter((node) => node.group !== status.nodes[0]?.group).map((node) => node.name);
  return apart.length > 0
    ? banner(`SPLIT  ${apart.join(', ')} cannot reach ${status.nodes[0]?.name}; \`aleo-devnet heal\` ends it`, 'yellow')
    : [];
}

function hintsFor({ view, ownsNetwork }: Scene, width: number): string[] {
  const faults = ['s stop', 'p pause', 'x kill', 'r restart'];
  const own = {
    Overview: width > 100 ? ['↑↓ node', 'l log', ...faults] : faults,
    Rounds: ['←→ round', '↑↓ node', 'f follow'],
    Chain: ['↑↓ scroll'],
    Logs: ['/ filter', 'v level', view.tiled ? 'z zoom' : 't tile', 'f follow', '[] node'],
  }[view.tab];
  return [...own, '? help', ownsNetwork ? 'q end network' : 'q quit'];
}

export function footerLine(scene: Scene, width: number): Line {
  const { view } = scene;
  if (view.typingFilter)
    return [span(` /${view.filter}`), span(' ', 'inverse'), span('  Enter keeps the filter, Esc drops it', 'gray')];
  if (view.message) return [span(` ${view.message}`, 'yellow')];
  const tabs = (short: boolean): Line =>
    TABS.map((tab, index) =>
      tab === view.tab
        ? span(` ${index + 1} ${tab} `, 'cyan', 'inverse')
        : span(short ? ` ${index + 1} ` : ` ${index + 1} ${tab} `, 'gray'),
    );
  const hints = hintsFor(scene, width).map((hint) => [
    span(` ${hint.split(' ')[0]}`, 'cyan', 'bold'),
    span(`${hint.slice(hint.indexOf(' '))} `),
  ]);
  const left = tabs(widthOf(tabs(false)) + widthOf(hints.flat()) >= width);
  // Help and quit are the last to go.
  while (hints.length > 2 && widthOf(left) + widthOf(hints.flat()) >= width) hints.splice(-3, 1);
  return spread(left, hints.flat(), width);
}
