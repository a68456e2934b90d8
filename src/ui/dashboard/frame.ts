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
import { validatorsIn, type Scene } from './state.js';

const SMALLEST = { width: 50, height: 14 };
const WIDE = 150;
const WIDTHS = { nodes: 94, blocks: 36, devnodeBlocks: 24, programs: 44 };
/** A table's heading and frame. */
const TABLE_EXTRA_ROWS = 1 + FRAME.height;
const USEFUL_HEIGHT = TABLE_EXTRA_ROWS + 1;
const CERTIFICATE_HEIGHT = 5 + FRAME.height;

function gridHeight(scene: Scene): number {
  return validatorsIn(scene).length + GRID_EXTRA_ROWS + FRAME.height;
}

function chainRow(scene: Scene, { width }: Size): Pane {
  const blocks: Part = [blocksPane(scene), scene.status.stake ? WIDTHS.blocks : WIDTHS.devnodeBlocks];
  return width >= WIDE
    ? beside(blocks, [transactionsPane(scene)], [programsPane(scene), WIDTHS.programs])
    : transactionsPane(scene);
}

function validatorOverview(scene: Scene, size: Size): Pane {
  const isWide = size.width >= WIDE;
  const grid = Math.min(gridHeight(scene), size.height - USEFUL_HEIGHT);
  const wanted = scene.status.nodes.length + TABLE_EXTRA_ROWS;
  const nodes = Math.min(wanted, size.height - grid);
  const spare = size.height - grid - nodes;
  const showsProposals = !isWide && spare >= wanted + USEFUL_HEIGHT;
  const showsChain = spare - (showsProposals ? wanted : 0) >= 4 * USEFUL_HEIGHT;
  return stack(
    [
      isWide ? beside([nodesPane(scene), WIDTHS.nodes], [proposalsPane(scene)]) : nodesPane(scene),
      spare < USEFUL_HEIGHT - 1 ? nodes + spare : nodes,
    ],
    [roundsPane(scene), grid],
    ...(showsProposals ? [[proposalsPane(scene), wanted] as Part] : []),
    ...(showsChain ? [[chainRow(scene, size)] as Part] : []),
    [logPane(scene)],
  );
}

function devnodeOverview(scene: Scene, size: Size): Pane {
  const top: Part[] = [[nodesPane(scene), USEFUL_HEIGHT]];
  const lists = beside([blocksPane(scene), WIDTHS.devnodeBlocks], [programsPane(scene)]);
  const chain: Part[] = size.width >= WIDE ? [[chainRow(scene, size)]] : [[lists], [transactionsPane(scene)]];
  const hint: Pane = (room) =>
    filled([[span('  Rounds need validators: ', 'gray'), span('aleo-devnet start --validators 4', 'cyan')]], room);
  return stack(...top, [hint, 1], ...chain, [logPane(scene)]);
}

function roundsTab(scene: Scene, size: Size): Pane {
  if (!scene.status.stake) return noRoundsPane;
  const grid = Math.min(gridHeight(scene), size.height - CERTIFICATE_HEIGHT);
  const proposals = validatorsIn(scene).length + TABLE_EXTRA_ROWS;
  const [certificate, list] = [certificatePane(scene), proposalsPane(scene)];
  const below =
    size.width >= WIDE
      ? stack([beside([list], [certificate]), Math.max(proposals, CERTIFICATE_HEIGHT + 2)], [logPane(scene)])
      : size.height - grid >= proposals + CERTIFICATE_HEIGHT - 1
        ? stack([list, proposals], [certificate])
        : scene.view.round === undefined
          ? list
          : certificate;
  return stack([roundsPane(scene), grid], [below]);
}

function chainTab(scene: Scene, size: Size): Pane {
  const blocks: Part = [blocksPane(scene), WIDTHS.blocks];
  const side = stack(
    [programsPane(scene)],
    [memoryPoolPane(scene), size.height >= 30 ? 10 : scene.model.memoryPool.length > 0 ? 5 : 3],
  );
  return size.width >= WIDE
    ? beside(blocks, [transactionsPane(scene)], [side, WIDTHS.programs])
    : stack([beside(blocks, [side])], [transactionsPane(scene)]);
}

function bodyOf(scene: Scene, size: Size): Pane {
  const { view, status } = scene;
  if (view.help) return helpPane;
  if (view.tab === 'Logs') return view.tiled ? tiledLogsPane(scene) : logPane(scene);
  if (view.tab === 'Chain') return chainTab(scene, size);
  if (view.tab === 'Rounds') return roundsTab(scene, size);
  return status.stake ? validatorOverview(scene, size) : devnodeOverview(scene, size);
}

/** A load takes its rows from the tabs that show the chain, unless they would be left too few. */
function bodyUnderLoad(scene: Scene, { width, height }: Size): Pane {
  const { model, view } = scene;
  const rest = { width, height: height - LOAD_HEIGHT };
  const showsLoad = model.load && !view.help && view.tab !== 'Logs' && rest.height >= SMALLEST.height - 3;
  return showsLoad ? stack([loadPane(scene), LOAD_HEIGHT], [bodyOf(scene, rest)]) : bodyOf(scene, { width, height });
}

/** The whole screen: exactly `size.height` lines of `size.width` columns. */
export function drawFrame(scene: Scene, size: Size): Line[] {
  const { width, height } = size;
  if (width < SMALLEST.width || height < SMALLEST.height)
    return filled([[span(`Too small: needs ${SMALLEST.width}×${SMALLEST.height}`)], [span('q quits')]], size);
  const top = [...headerLines(scene, width), ...bannerLines(scene, width)];
  const room = { width, height: height - top.length - 1 };
  return filled([...top, ...bodyUnderLoad(scene, room)(room), footerLine(scene, width)], size);
}
