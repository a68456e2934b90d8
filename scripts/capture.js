// Remakes docs/dashboard.svg from a real network. With FILE.svg as its argument, draws standard input instead.
import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Devnet } from '../dist/index.js';
import { newWorkspace, openDashboard, until } from './lib/workbench.js';

const CELL = { width: 8.4, height: 17 };
const [BACKGROUND, FOREGROUND] = ['#14161b', '#d4d7dd'];
const COLORS = {
  31: '#f2777a',
  32: '#8fcf7c',
  33: '#f0c674',
  34: '#7aa6da',
  35: '#d19ae8',
  36: '#66cccc',
  90: '#767c88',
};

function restyle(style, codes) {
  return codes
    .split(';')
    .map(Number)
    .reduce((next, code) => {
      if (code === 0) return {};
      return {
        ...next,
        ...{
          1: { bold: true },
          22: { bold: false },
          7: { inverse: true },
          27: { inverse: false },
          39: { color: undefined },
        }[code],
        ...(COLORS[code] && { color: COLORS[code] }),
      };
    }, style);
}

function drawRun(text, column, row, { color = FOREGROUND, bold, inverse }) {
  const [x, y, width] = [(column + 1) * CELL.width, (row + 0.5) * CELL.height, text.length * CELL.width].map((value) =>
    Number(value.toFixed(1)),
  );
  // Chrome collapses ordinary spaces in a text, and then stretches the letters.
  const escaped = text.replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`).replaceAll(' ', '\u00a0');
  const box = inverse ? `<rect x="${x}" y="${y}" width="${width}" height="${CELL.height}" fill="${color}"/>` : '';
  if (text.trim() === '') return box;
  return `${box}<text x="${x}" y="${y + 13}" textLength="${width}" fill="${inverse ? BACKGROUND : color}"${bold ? ' font-weight="bold"' : ''}>${escaped}</text>`;
}

function toSvg(screen) {
  let [style, columns] = [{}, 0];
  const rows = screen.split('\n').map((line, row) => {
    let column = 0;
    // eslint-disable-next-line no-control-regex -- the escape codes of colours
    const runs = line.split(/\x1b\[([\d;]*)m/).map((part, index) => {
      if (index % 2 === 1) return void (style = restyle(style, part));
      columns = Math.max(columns, (column += part.length));
      return drawRun(part, column - part.length, row, style);
    });
    return runs.join('');
  });
  const size = `width="${Math.round((columns + 2) * CELL.width)}" height="${(rows.length + 1) * CELL.height}"`;
  const font = 'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14"';
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} ${font}>\n<rect ${size} rx="6" fill="${BACKGROUND}"/>\n${rows.join('\n')}\n</svg>\n`;
}

async function captureLive() {
  const cwd = newWorkspace();
  const net = await Devnet.start({ cwd, storage: cwd, validators: 4, deploy: ['.'] });
  const { tmux } = await openDashboard(cwd, 110, 42);
  try {
    await net.execute('venue_registry', 'open_venue', ['1u32', '5u32']);
    await net.node('validator-2').pause();
    await until(async () => (await tmux('capture-pane', '-p')).includes(' skip '), 120);
    await net.node('validator-2').resume();
    await net.upgrade('upgrades/venue_registry/venue_registry.aleo');
    await sleep(4000);
    return await tmux('capture-pane', '-p', '-e', '-N');
  } finally {
    await tmux('kill-server');
    await net.stop();
  }
}

const [target] = process.argv.slice(2);
writeFileSync(
  target ?? new URL('../docs/dashboard.svg', import.meta.url),
  toSvg(target ? readFileSync(0, 'utf8').trimEnd() : await captureLive()),
);
