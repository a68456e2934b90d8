import { span, type Line } from '../text.js';
import { beside, filled, FRAME, stack, type Pane, type Part, type Size } from './layout.js';
import { blocksPane, memoryPoolPane, programsPane, transactionsPane } from './panes/chain.js';
import { footerLine } from './panes/footer.js';
import { bannerLines, headerLines } from './panes/header.js';
import { helpPane } from './panes/help.js';
import { LOAD_HEIGHT, loadPane } from './panes/load.js';
import { logPane, tiledLogsPane } from './panes/logs.js';
import { nodesPane, proposalsPane } from './panes/nodes.js';
import { certificatePane, GRID_EXTRA_ROWS, noRoundsPane, roundsPane } from './panes/rounds.js';
import { openedPane } from './panes/transaction.js';
import { showsTransaction, validatorsIn, type FrameData } from './state.js';

const SMALLEST = { width: 50, height: 14 };
const WIDE = 150;
const WIDTHS = { nodes: 94, blocks: 36, devnodeBlocks: 24, programs: 44 };
/** A table's heading and frame take this many rows. */
const TABLE_EXTRA_ROWS = 1 + FRAME.height;
const ONE_ROW_HEIGHT = TABLE_EXTRA_ROWS + 1;
const CERTIFICATE_HEIGHT = 5 + FRAME.height;

function gridHeight(data: FrameData): number {
  return validatorsIn(data).length + GRID_EXTRA_ROWS + FRAME.height;
}

function chainRow(data: FrameData, { width }: Size): Pane {
  const blocks: Part = [blocksPane(data), data.status.stake ? WIDTHS.blocks : WIDTHS.devnodeBlocks];
  return width >= WIDE
    ? beside(blocks, [transactionsPane(data)], [programsPane(data), WIDTHS.programs])
    : transactionsPane(data);
}

function validatorOverview(data: FrameData, size: Size): Pane {
  const isWide = size.width >= WIDE;
  const grid = Math.min(gridHeight(data), size.height - ONE_ROW_HEIGHT);
  const wanted = data.status.nodes.length + TABLE_EXTRA_ROWS;
  const nodes = Math.min(wanted, size.height - grid);
  const spare = size.height - grid - nodes;
  const showsProposals = !isWide && spare >= wanted + ONE_ROW_HEIGHT;
  const showsChain = spare - (showsProposals ? wanted : 0) >= 4 * ONE_ROW_HEIGHT;
  return stack(
    [
      isWide ? beside([nodesPane(data), WIDTHS.nodes], [proposalsPane(data)]) : nodesPane(data),
      spare < ONE_ROW_HEIGHT - 1 ? nodes + spare : nodes,
    ],
    [roundsPane(data), grid],
    ...(showsProposals ? [[proposalsPane(data), wanted] as Part] : []),
    ...(showsChain ? [[chainRow(data, size)] as Part] : []),
    [logPane(data)],
  );
}

function devnodeOverview(data: FrameData, size: Size): Pane {
  const lists = beside([blocksPane(data), WIDTHS.devnodeBlocks], [programsPane(data)]);
  const chain: Part[] = size.width >= WIDE ? [[chainRow(data, size)]] : [[lists], [transactionsPane(data)]];
  const hint: Pane = (room) =>
    filled([[span('  Rounds need validators: ', 'gray'), span('aleo-devnet start --validators 4', 'cyan')]], room);
  return stack([nodesPane(data), ONE_ROW_HEIGHT], [hint, 1], ...chain, [logPane(data)]);
}

function roundsTab(data: FrameData, size: Size): Pane {
  if (!data.status.stake) return noRoundsPane;
  const grid = Math.min(gridHeight(data), size.height - CERTIFICATE_HEIGHT);
  const proposals = validatorsIn(data).length + TABLE_EXTRA_ROWS;
  const [certificate, list] = [certificatePane(data), proposalsPane(data)];
  const withGrid = (below: Pane): Pane => stack([roundsPane(data), grid], [below]);
  if (size.width >= WIDE)
    return withGrid(
      stack([beside([list], [certificate]), Math.max(proposals, CERTIFICATE_HEIGHT + 2)], [logPane(data)]),
    );
  if (size.height - grid >= proposals + CERTIFICATE_HEIGHT - 1)
    return withGrid(stack([list, proposals], [certificate]));
  return withGrid(data.view.round === undefined ? list : certificate);
}

function chainTab(data: FrameData, size: Size): Pane {
  const blocks: Part = [blocksPane(data), WIDTHS.blocks];
  const side = stack(
    [programsPane(data)],
    [memoryPoolPane(data), size.height >= 30 ? 10 : data.model.memoryPool.length > 0 ? 5 : 3],
  );
  return size.width >= WIDE
    ? beside(blocks, [transactionsPane(data)], [side, WIDTHS.programs])
    : stack([beside(blocks, [side])], [transactionsPane(data)]);
}

function bodyOf(data: FrameData, size: Size): Pane {
  const { view, status } = data;
  if (view.help) return helpPane;
  if (view.tab === 'Logs') return view.tiled ? tiledLogsPane(data) : logPane(data);
  if (showsTransaction(data)) return openedPane(data);
  if (view.tab === 'Chain') return chainTab(data, size);
  if (view.tab === 'Rounds') return roundsTab(data, size);
  return status.stake ? validatorOverview(data, size) : devnodeOverview(data, size);
}

/** A load takes its rows from the tabs that show the chain, unless they would be left too few. */
function bodyUnderLoad(data: FrameData, { width, height }: Size): Pane {
  const { model, view } = data;
  const rest = { width, height: height - LOAD_HEIGHT };
  const showsLoad =
    model.load && !view.help && view.tab !== 'Logs' && !showsTransaction(data) && rest.height >= SMALLEST.height - 3;
  return showsLoad ? stack([loadPane(data), LOAD_HEIGHT], [bodyOf(data, rest)]) : bodyOf(data, { width, height });
}

function topLines(data: FrameData, width: number): Line[] {
  return [...headerLines(data, width), ...bannerLines(data, width)];
}

/** Gives the room between the header and the footer. */
export function bodySize(data: FrameData, { width, height }: Size): Size {
  return { width, height: height - topLines(data, width).length - 1 };
}

/** Draws the whole screen as exactly `size.height` lines of `size.width` columns. */
export function drawFrame(data: FrameData, size: Size): Line[] {
  const { width, height } = size;
  if (width < SMALLEST.width || height < SMALLEST.height)
    return filled([[span(`Too small: needs ${SMALLEST.width}×${SMALLEST.height}`)], [span('q quits')]], size);
  const room = bodySize(data, size);
  return filled([...topLines(data, width), ...bodyUnderLoad(data, room)(room), footerLine(data, width)], size);
}
