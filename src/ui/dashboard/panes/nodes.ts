import type { NodeStatus, Proposal } from '../../../index.js';
import { stateSpan } from '../../messages.js';
import { table, type TableCell } from '../../table.js';
import { fit, restyled, span, type Line } from '../../text.js';
import { panel, scrolled, type Pane, type Size } from '../layout.js';
import { QUORUM_PERCENT, signedPercent, validatorsIn, type Scene } from '../state.js';

const ROOMY_WIDTH = 88;

/** A table of nodes with the selected one marked, and kept in sight. */
function nodeTable(lines: Line[], { view }: Scene, { width, height }: Size): { lines: Line[]; note?: Line } {
  const marked = lines.map((line, row) => (row === view.node + 1 ? restyled(fit(line, width), 'inverse') : line));
  return scrolled(marked, height, view.node - height + 2);
}

export function nodesPane(scene: Scene): Pane {
  const { status, model } = scene;
  const row = ({ name, state, height, restarts, group }: NodeStatus): TableCell[] => {
    const { peers, participation, cpuPercent, memoryBytes } =
      state === 'running' || state === 'paused' ? (model.details[name] ?? {}) : {};
    const behind = height === null ? null : (status.height ?? height) - height;
    return [
      group === undefined ? name : `${name} (${String.fromCharCode(65 + (group % 26))})`,
      stateSpan(state === 'running' && height === null ? 'no answer' : state),
      ...[
        height,
        model.proposals[name]?.round,
        behind !== null && behind > 1 ? span(behind, 'yellow') : behind,
        peers,
        restarts,
      ],
      ...[participation, cpuPercent].map((share) => (share === undefined ? null : `${Math.round(share)}%`)),
      memoryBytes === undefined ? null : `${Math.round(memoryBytes / 1e6)}M`,
    ];
  };
  return panel('Nodes', (inner) => {
    const roomy = inner.width >= ROOMY_WIDTH;
    const headings = [
      'NODE',
      'STATE     ',
      '>HEIGHT',
      '>ROUND',
      '>BEHIND',
      '>PEERS',
      '>RESTARTS',
      roomy ? '>PARTICIP.' : '>PART',
      '> CPU',
      '> MEM',
    ];
    return nodeTable(table(headings, status.nodes.map(row), roomy ? 2 : 1), scene, inner);
  });
}

function stageOf(node: NodeStatus, { skipped, certifiedAt, proposedAt }: Proposal): TableCell {
  if (node.state !== 'running') return stateSpan(node.state);
  if (skipped && proposedAt === undefined) return span(`skipped: ${skipped}`, 'yellow');
  const stage = certifiedAt ? 'certified' : proposedAt ? 'proposed' : 'waiting';
  return skipped
    ? span(`${stage}: ${skipped}`, 'yellow')
    : span(stage, certifiedAt ? 'green' : proposedAt ? 'cyan' : 'gray');
}

export function proposalsPane(scene: Scene): Pane {
  const rows = validatorsIn(scene).map((node): TableCell[] => {
    const proposal = scene.model.proposals[node.name];
    if (!proposal)
      return [
        node.name,
        null,
        null,
        null,
        null,
        node.state === 'running' ? span('nothing in its log', 'gray') : stateSpan(node.state),
      ];
    const { round, startedAt, proposedAt, certifiedAt, signedBy, certifyMs } = proposal;
    const waited = Math.max(0, (proposedAt ?? scene.now) - startedAt) / 1000;
    const signed = certifiedAt
      ? QUORUM_PERCENT
      : proposedAt === undefined
        ? 0
        : signedPercent(scene, node.name, signedBy);
    return [
      node.name,
      round,
      `${waited.toFixed(waited < 100 ? 1 : 0)}s`,
      `${signed}/${QUORUM_PERCENT}%`,
      certifyMs === undefined ? null : `${certifyMs}ms`,
      stageOf(node, proposal),
    ];
  });
  return panel('Proposals', (inner) =>
    nodeTable(table(['VALIDATOR', '>ROUND', '> WAIT', '>SIGNED', '>CERTIFY', 'STAGE'], rows), scene, inner),
  );
}
