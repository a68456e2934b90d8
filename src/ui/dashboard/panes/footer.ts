import { span, widthOf, type Line } from '../../text.js';
import { justify } from '../layout.js';
import { TABS, type FrameData } from '../state.js';

function hintsFor({ view, ownsNetwork }: FrameData, width: number): string[] {
  const faults = ['s stop', 'p pause', 'x kill', 'r restart'];
  const own = {
    Overview: width > 100 ? ['↑↓ node', 'l log', ...faults] : faults,
    Rounds: ['←→ round', '↑↓ node', 'f follow'],
    Chain: view.opened
      ? ['Esc back', '↑↓ scroll']
      : view.list === 'Transactions'
        ? ['Enter open', '↑↓ select', '←→ list']
        : ['↑↓ scroll', '←→ list'],
    Logs: ['/ filter', 'v level', view.tiled ? 'z zoom' : 't tile', 'f follow', '[] node'],
  }[view.tab];
  return [...own, '? help', ownsNetwork ? 'q end network' : 'q quit'];
}

export function footerLine(data: FrameData, width: number): Line {
  const { view } = data;
  if (view.typingFilter)
    return [span(` /${view.filter}`), span(' ', 'inverse'), span('  Enter keeps the filter, Esc drops it', 'gray')];
  if (view.message) return [span(` ${view.message}`, 'yellow')];
  const tabs = (short: boolean): Line =>
    TABS.map((tab, index) =>
      tab === view.tab
        ? span(` ${index + 1} ${tab} `, 'cyan', 'inverse')
        : span(short ? ` ${index + 1} ` : ` ${index + 1} ${tab} `, 'gray'),
    );
  const hints = hintsFor(data, width).map((hint) => [
    span(` ${hint.split(' ')[0]}`, 'cyan', 'bold'),
    span(`${hint.slice(hint.indexOf(' '))} `),
  ]);
  const left = tabs(widthOf(tabs(false)) + widthOf(hints.flat()) >= width);
  // Help and quit are the last to go.
  while (hints.length > 2 && widthOf(left) + widthOf(hints.flat()) >= width) hints.splice(-3, 1);
  return justify(left, hints.flat(), width);
}
