import type { LoadSample } from '../../../index.js';
import { countsText, latencyText } from '../../reports/load.js';
import { span, type Line } from '../../text.js';
import { FRAME, panel, type Pane } from '../layout.js';
import type { FrameData } from '../state.js';

export const LOAD_HEIGHT = 3 + FRAME.height;
const BARS = '▁▂▃▄▅▆▇█';
const WIDTHS = { label: 9, figure: 36 };

/** Draws the newest values that fit, each as a share of the highest of them. */
function sparkline(values: number[], width: number): string {
  const shown = width > 0 ? values.slice(-width) : [];
  const top = Math.max(...shown) || 1;
  return shown.map((value) => BARS[Math.round((value / top) * (BARS.length - 1))]).join('');
}

export function loadPane({ model: { load, loadHistory, memoryPool } }: FrameData): Pane {
  return panel('Load', ({ width }) => {
    if (!load) return { lines: [] };
    const row = (label: string, figure: string, series: keyof LoadSample): Line => {
      const values = loadHistory.map((sample) => sample[series]);
      return [
        span(label.padEnd(WIDTHS.label), 'gray'),
        span(figure.padEnd(WIDTHS.figure), 'bold'),
        span(sparkline(values, width - WIDTHS.label - WIDTHS.figure), 'cyan'),
      ];
    };
    return {
      note: [span(countsText(load), load.failed > 0 ? 'red' : 'gray'), span(`  ${load.call}`, 'gray')],
      lines: [
        row('rate', `${load.rate.toFixed(1)} a second, of ${load.asked}`, 'rate'),
        row('latency', latencyText(load.latency), 'p95'),
        row('pool', `${memoryPool.length} waiting`, 'memoryPool'),
      ],
    };
  });
}
