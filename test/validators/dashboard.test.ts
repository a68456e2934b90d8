import { beforeAll, expect, test } from 'vitest';
import { becomes } from '../support/contract.js';
import { ACCOUNTS, eventually, printed, rest, sharedSandbox } from '../support/sandbox.js';
import { terminal } from '../support/tmux.js';

const box = sharedSandbox();
const NAMES = [0, 1, 2, 3].map((index) => `validator-${index}`);
let net;

/** The grid on a screen, as `cells[round][row]`. Its cells are right-aligned under the round numbers. */
function readGrid(screen) {
  const lines = screen.split('\n');
  const top = lines.findIndex((line) => line.startsWith('│ round'));
  const cells = {};
  for (const { 0: round, index } of lines[top].matchAll(/\d+/g)) {
    const end = index + round.length;
    cells[round] = Object.fromEntries(
      [...NAMES, 'block'].map((name, row) => [name, lines[top + 1 + row].slice(end - 5, end).trim()]),
    );
  }
  return cells;
}

async function dashboard(options, environment = '') {
  const shell = await terminal(box, options);
  await shell.type(`${environment} "$CLI" monitor; echo "left with $?"`);
  await shell.shows(/★\d/);
  return shell;
}

beforeAll(async () => {
  net = await box.start({ validators: 4, consensusVersion: 1, restart: false });
});

test("the rounds advance with each validator's proposal, and the grid matches the blocks' own certificates", async () => {
  const { screen, shows, keys } = await dashboard({ width: 200, height: 50 });
  const newest = async () => Math.max(...Object.keys(readGrid(await screen())).map(Number));
  const first = await newest();
  await eventually(async () => expect(await newest()).toBeGreaterThan(first + 6));
  for (const name of NAMES)
    await shows(
      new RegExp(String.raw`${name} +\d+ +[\d.]+s +(0|2[45]|49|50|67)/67% +\d+ms +(waiting|proposed|certified)`),
    );

  const grid = readGrid(await screen());
  const lastBlock = Math.max(...Object.values(grid).map(({ block }) => Number(block.slice(1)) || 0));
  const blocks = await rest((await net.status()).endpoint, `blocks?start=1&end=${lastBlock + 1}`);
  const committed = blocks.flatMap(({ authority, header }) =>
    Object.values(authority.subdag.subdag)
      .flat()
      .map(({ batch_header: { round, author } }) => {
        const mark = round === header.metadata.round ? '★' : '●';
        return {
          round,
          text: `${round} validator-${ACCOUNTS.findIndex((account) => account.address === author)} ${mark}0`,
        };
      }),
  );
  const shown = Object.entries(grid).flatMap(([round, cells]) =>
    NAMES.filter((name) => /[●★]/.test(cells[name])).map((name) => `${round} ${name} ${cells[name]}`),
  );
  expect(shown.length).toBeGreaterThan(12);
  expect(shown.sort()).toEqual(
    committed
      .filter(({ round }) => round in grid)
      .map(({ text }) => text)
      .sort(),
  );

  await keys('Left', 'Left', 'Left', 'Left');
  await eventually(async () => {
    await keys('Down');
    expect(await screen()).toMatch(
      /committed in block \d+[^]*Parents +validators \d, \d, \d[^]*Signers +validators \d, \d/,
    );
  });
});

test.each(['TERM=xterm-256color', 'TERM=tmux-256color', 'NO_COLOR=1'])(
  'with %s it draws cleanly, follows a resize, and q leaves all as it was',
  async (environment) => {
    const { screen, shows, keys, resize, tmux } = await dashboard({ width: 80, height: 24 }, environment);
    // eslint-disable-next-line no-control-regex -- the escape codes of colours
    expect(/\x1b\[(\d+;)*(3[1-6]|38;5;\d+)m/.test(await screen('-e'))).toBe(environment !== 'NO_COLOR=1');
    await resize(120, 40);
    await shows(/^└─{118}┘$/m);
    await keys('t');
    await shows(/Log: validator-0[^]*Log: validator-3/);
    expect(await screen()).not.toContain('block/height/latest');

    await keys('q');
    const after = await shows(/left with 0\nready>/);
    expect(after.trim().split('\n')).toEqual([expect.stringContaining('monitor'), 'left with 0', 'ready>']);
    expect(await tmux('display-message', '-p', '#{alternate_on} #{cursor_flag}')).toBe('0 1');
    expect((await net.status()).state).toBe('ready');
  },
);

test('off a terminal it prints plain lines, and with --json one event to a line', async () => {
  const [plain, json] = [box.spawn('monitor'), box.spawn('monitor --json')];
  await Promise.all([
    printed(plain, /round \d+: validator-\d certified[^]*block \d+ at round/),
    printed(json, /"kind":"certified"[^]*"type":"block"/),
  ]);
  for (const child of [plain, json]) process.kill(child.pid, 'SIGINT');
  expect((await plain).stdout).not.toContain('\x1b');
  expect((await json).stdout.split('\n').map((line) => JSON.parse(line).type)).toEqual(
    expect.arrayContaining(['status', 'block', 'consensus']),
  );
});

test('a killed validator shows as a gap and a skipped leader; two paused show the banner', async () => {
  const { screen, shows, keys } = await dashboard({ width: 200, height: 50 });
  await keys('Up', 'x');
  await shows(/validator-3 +failed/);
  await eventually(async () => {
    const skipped = Object.values(readGrid(await screen())).filter((cells) => cells.block === 'skip');
    expect(skipped).toContainEqual(expect.objectContaining({ 'validator-0': '●0', 'validator-3': '·' }));
  }, 300);

  await keys('s');
  await shows(/validator-3 +running/);
  await keys('p');
  await shows(/validator-3 +paused/);
  await keys('Up', 'p');
  await shows(/Without validator-2, 50% of the stake/);
  await keys('y');
  await shows(/STALLED .*validator-2 is paused, validator-3 is paused/);
  await keys('p', 'Down', 'p');
  await becomes(net, 'ready');
});
