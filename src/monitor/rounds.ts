import type { BlockSummary, CertificateSummary, MonitorEvent } from './events.js';

const KEPT_ROUNDS = 400;
const STAGES = ['proposed', 'certified', 'committed'] as const;

/** One validator's batch in one round. */
export interface Cell {
  stage: (typeof STAGES)[number];
  transmissions: number;
  /** The peers whose signatures have come in. */
  signedBy: string[];
  /** The certificate and the block that holds it are known once the batch is committed. */
  certificate?: CertificateSummary;
  block?: number;
}

export interface Round {
  cells: Record<string, Cell>;
  leader?: string;
  /** True for an even round whose leader made no block. */
  leaderSkipped?: boolean;
  /** The block that this round's leader anchors. */
  block?: number;
}

export type Rounds = ReadonlyMap<number, Round>;
export type ConsensusEvent = Extract<MonitorEvent, { type: 'consensus' }>;

function withRound(rounds: Rounds, number: number, change: (round: Round) => Round): Rounds {
  const next = new Map(rounds).set(number, change(rounds.get(number) ?? { cells: {} }));
  if (next.size > KEPT_ROUNDS) next.delete(Math.min(...next.keys()));
  return next;
}

/** Logs and blocks arrive in any order, so a cell never goes back a stage. */
function withCell(rounds: Rounds, number: number, author: string, cell: Cell): Rounds {
  const present = rounds.get(number)?.cells[author];
  if (present && STAGES.indexOf(present.stage) > STAGES.indexOf(cell.stage)) return rounds;
  return withRound(rounds, number, (round) => ({ ...round, cells: { ...round.cells, [author]: cell } }));
}

export function withBlock(rounds: Rounds, block: BlockSummary, previous: BlockSummary | undefined): Rounds {
  if (block.certificates.length === 0) return rounds;
  let next = rounds;
  for (const certificate of block.certificates) {
    const { round, author, transmissions, signers } = certificate;
    next = withCell(next, round, author, {
      stage: 'committed',
      transmissions: transmissions.length,
      signedBy: signers,
      certificate,
      block: block.height,
    });
  }
  // Each committed leader gets a block, so the leaders between two blocks were skipped.
  for (let round = (previous?.round ?? block.round) + 2; round < block.round; round += 2) {
    next = withRound(next, round, (skipped) => ({ ...skipped, leaderSkipped: true }));
  }
  const leader = block.certificates.find((certificate) => certificate.round === block.round)?.author;
  return withRound(next, block.round, (round) => ({ ...round, leader, leaderSkipped: false, block: block.height }));
}

/** Once a later round has a block, the blocks have decided whether this round's leader was skipped. */
function hasLaterBlock(rounds: Rounds, number: number): boolean {
  return [...rounds].some(([later, { block }]) => later > number && block !== undefined);
}

export function withRoundFact(rounds: Rounds, event: ConsensusEvent): Rounds {
  if (!('round' in event)) return rounds;
  const cell = rounds.get(event.round)?.cells[event.node];
  const withOwnCell = (next: Cell): Rounds => withCell(rounds, event.round, event.node, next);
  switch (event.kind) {
    case 'proposed':
      return withOwnCell({ stage: 'proposed', transmissions: event.transmissions, signedBy: [] });
    case 'certified':
      return withOwnCell({ stage: 'certified', transmissions: event.transmissions, signedBy: cell?.signedBy ?? [] });
    case 'signature':
      if (cell?.stage !== 'proposed') return rounds;
      return withOwnCell({ ...cell, signedBy: [...new Set([...cell.signedBy, event.peer])] });
    case 'leader':
      return withRound(rounds, event.round, (round) => ({
        ...round,
        leader: event.leader,
        leaderSkipped: round.leaderSkipped && hasLaterBlock(rounds, event.round),
      }));
    case 'no-leader':
      // One validator may miss a leader that the others saw.
      return withRound(rounds, event.round, (round) => (round.leader ? round : { ...round, leaderSkipped: true }));
    case 'round':
      return rounds.has(event.round) ? rounds : withRound(rounds, event.round, (round) => round);
  }
}
