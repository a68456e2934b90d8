import { startOfVersion } from '../../../config/heights.js';
import type { BlockSummary } from '../../../index.js';
import { count, formatDuration, formatPercent } from '../../../support/words.js';
import { stateSpan } from '../../messages.js';
import { describeNodes } from '../../reports/network.js';
import { span, wrap, type Line, type Span } from '../../text.js';
import { justify } from '../layout.js';
import { newestRound, type FrameData } from '../state.js';

/** Averages the latest gaps between blocks, without those that a stall or a stopped network made. */
function blockTime(blocks: BlockSummary[]): number | undefined {
  const gaps = blocks.slice(1, 11).map((block, index) => (blocks[index]?.timestamp ?? 0) - block.timestamp);
  const median = gaps.toSorted((one, other) => one - other)[Math.floor(gaps.length / 2)] ?? 0;
  const usual = gaps.filter((gap) => gap <= 3 * Math.max(median, 1));
  return usual.length > 0 ? usual.reduce((sum, gap) => sum + gap) / usual.length : undefined;
}

function clockFigure({ clockOffset }: FrameData['status']): Line {
  return clockOffset ? figure('clock', span(`+${formatDuration(clockOffset)}`, 'bold')) : [];
}

function paceOf({ blockTime: seconds, manualBlocks }: FrameData['status']): string {
  if (manualBlocks) return 'blocks only on advance';
  return seconds ? `a block every ${seconds} s` : 'a block for each transaction';
}

function figure(label: string, value: Span, rest = ''): Line {
  return [span(`${label} `, 'gray'), value, span(`${rest}  `, 'gray')];
}

function versionFigure(
  { height, consensusVersion: version, consensusHeights }: FrameData['status'],
  width: number,
): Line {
  const next = (version ?? 0) + 1;
  const nextAt = startOfVersion(consensusHeights, next);
  const present = span(`V${version ?? '-'}`, 'bold');
  if (nextAt === undefined || height === null) return [present, span('  ', 'gray')];
  return [present, span(` (V${next} in ${width > 90 ? count(nextAt - height, 'block') : nextAt - height})  `, 'gray')];
}

function figuresLine(data: FrameData, width: number): Line {
  const { status, model } = data;
  const { stake } = status;
  const height = figure('height', span(status.height ?? '-', 'bold'));
  if (!stake) return [...height, ...versionFigure(status, width), ...clockFigure(status), span(paceOf(status), 'gray')];
  const seconds = blockTime(model.blocks);
  const connected = span(formatPercent(stake.connected), 'bold', stake.connected > stake.quorum ? 'green' : 'red');
  return [
    ...height,
    ...figure('round', span(newestRound(data), 'bold')),
    ...versionFigure(status, width),
    ...figure('block', span(seconds === undefined ? '-' : `${seconds.toFixed(1)}s`, 'bold')),
    ...figure('stake', connected, `, needs >${formatPercent(stake.quorum)}`),
  ];
}

export function headerLines(data: FrameData, width: number): Line[] {
  const { status } = data;
  const name = span(` ${status.name} `, 'bold', 'inverse');
  const title = [name, span(' '), stateSpan(status.state), span(`  ${describeNodes(status)}, ${status.network}`)];
  return [justify(title, [span(`${status.endpoint} `, 'cyan')], width), [span(' '), ...figuresLine(data, width)]];
}

/** Draws a banner for a question, a stall, a failed node or a partition, if there is one. */
export function bannerLines({ status, view }: FrameData, width: number): Line[] {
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
