import { startOfVersion } from '../../../config/heights.js';
import type { BlockSummary } from '../../../index.js';
import { count, formatPercent } from '../../../support/words.js';
import { stateSpan } from '../../messages.js';
import { describeNodes } from '../../reports/network.js';
import { span, wrap, type Line, type Span } from '../../text.js';
import { spread } from '../layout.js';
import { newestRound, type Scene } from '../state.js';

/** The mean of the latest gaps, without those that a stall or a stored chain's pause made. */
function blockTime(blocks: BlockSummary[]): number | undefined {
  const gaps = blocks.slice(1, 11).map((block, index) => (blocks[index]?.timestamp ?? 0) - block.timestamp);
  const median = gaps.toSorted((one, other) => one - other)[Math.floor(gaps.length / 2)] ?? 0;
  const usual = gaps.filter((gap) => gap <= 3 * Math.max(median, 1));
  return usual.length > 0 ? usual.reduce((sum, gap) => sum + gap) / usual.length : undefined;
}

function paceOf({ blockTime: seconds, manualBlocks }: Scene['status']): string {
  if (manualBlocks) return 'blocks only on advance';
  return seconds ? `a block every ${seconds} s` : 'a block for each transaction';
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
        : [span(paceOf(status), 'gray')]),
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
