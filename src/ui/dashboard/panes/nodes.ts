import type { NodeStatus, Proposal } from '../../../index.js';
import { stateSpan } from '../../messages.js';
import { table, type TableCell } from '../../table.js';
import { fit, restyled, span, type Line } from '../../text.js';
import { panel, scrolled, type Content, type Pane, type Size } from '../layout.js';
import { QUORUM_PERCENT, signedPercent, validatorsIn, type FrameData } from '../state.js';

const ROOMY_WIDTH = 88;
const NODE_HEADINGS = ['NODE', 'STATE     ', '>HEIGHT', '>ROUND', '>BEHIND', '>PEERS', '>RESTARTS'];

/** Highlights the selected node's row, and scrolls so that it is visible. */
function nodeTable(lines: Line[], { view }: FrameData, { width, height }: Size): Content {
  const marked = lines.map((line, row) => (row === view.node + 1 ? restyled(fit(line, width), 'inverse') : line));
  return scrolled(marked, height, view.node - height + 2);
}

export function nodesPane(data: FrameData): Pane {
  const { status, model } = data;
  const row = ({ name, state, height, restarts, group }: NodeStatus): TableCell[] => {
    const { peers, participation, cpuPercent, memoryBytes } =
      state === 'running' || state === 'paused' ? (model.details[name] ?? {}) : {};
    const behind = height === null ? null : (status.height ?? height) - height;
    return [
      group === undefined ? name : `${name} (${String.fromCharCode(65 + (group % 26))})`,
      stateSpan(state === 'running' && height === null ? 'no answer' : state),
      height,
      model.proposals[name]?.round,
      behind !== null && behind > 1 ? span(behind, 'yellow') : behind,
      peers,
      restarts,
      ...[participation, cpuPercent].map((share) => (share === undefined ? null : `${Math.round(share)}%`)),
      memoryBytes === undefined ? null : `${Math.round(memoryBytes / 1e6)}M`,
    ];
  };
  return panel('Nodes', (inner) => {
    const roomy = inner.width >= ROOMY_WIDTH;
    const headings = [...NODE_HEADINGS, roomy ? '>PARTICIP.' : '>PART', '> CPU', '> MEM'];
    return nodeTable(table(headings, status.nodes.map(row), roomy ? 2 : 1), data, inner);
  });
}

function stageOf(node: NodeStatus, proposal?: Proposal): TableCell {
  if (node.state !== 'running') return stateSpan(node.state);
  if (!proposal) return span('nothing in its log', 'gray');
  const { skipped, certifiedAt, proposedAt } = proposal;
  if (skipped && proposedAt === undefined) return span(`skipped: ${skipped}`, 'yellow');
  const stage = certifiedAt ? 'certified' : proposedAt ? 'proposed' : 'waiting';
  return skipped
    ? span(`${stage}: ${skipped}`, 'yellow')
    : span(stage, certifiedAt ? 'green' : proposedAt ? 'cyan' : 'gray');
}

export function proposalsPane(data: FrameData): Pane {
  const rows = validatorsIn(data).map((node): TableCell[] => {
    const proposal = data.model.proposals[node.name];
    if (!proposal) return [node.name, null, null, null, null, stageOf(node)];
    const { round, startedAt, proposedAt, certifiedAt, signedBy, certifyMs } = proposal;
    const waited = Math.max(0, (proposedAt ?? data.now) - startedAt) / 1000;
    const collected = proposedAt === undefined ? 0 : signedPercent(data, node.name, signedBy);
    return [
      node.name,
      round,
      `${waited.toFixed(waited < 100 ? 1 : 0)}s`,
      `${certifiedAt ? QUORUM_PERCENT : collected}/${QUORUM_PERCENT}%`,
      certifyMs === undefined ? null : `${certifyMs}ms`,
      stageOf(node, proposal),
    ];
  });
  return panel('Proposals', (inner) =>
    nodeTable(table(['VALIDATOR', '>ROUND', '> WAIT', '>SIGNED', '>CERTIFY', 'STAGE'], rows), data, inner),
  );
}
