import type { ConsensusEvent } from './rounds.js';

/** What one validator is doing in its present round. Times are milliseconds since 1970. */
export interface Proposal {
  round: number;
  startedAt: number;
  proposedAt?: number;
  certifiedAt?: number;
  signedBy: string[];
  /** The validator's latest certificate took this long from its proposal. */
  certifyMs?: number;
  /** Why it did not propose, or left a transaction out. */
  skipped?: string;
}

export function withProposalFact(proposal: Proposal | undefined, event: ConsensusEvent): Proposal | undefined {
  const { time } = event;
  if (event.kind === 'skipped')
    return { ...(proposal ?? { round: 0, startedAt: time, signedBy: [] }), skipped: event.reason };
  if (event.kind === 'aborted' || event.kind === 'leader' || event.kind === 'no-leader') return proposal;

  const isThisRound = proposal?.round === event.round;
  const current = isThisRound
    ? proposal
    : { round: event.round, startedAt: time, signedBy: [], certifyMs: proposal?.certifyMs };
  switch (event.kind) {
    case 'round':
      return current;
    case 'proposed':
      // The spend limit is logged just before the proposal that it cut short, and stays with it.
      return {
        ...current,
        proposedAt: time,
        signedBy: [],
        skipped: isThisRound && proposal.skipped?.includes('spend') ? proposal.skipped : undefined,
      };
    case 'signature':
      return isThisRound ? { ...proposal, signedBy: [...new Set([...proposal.signedBy, event.peer])] } : proposal;
    case 'certified':
      return isThisRound
        ? { ...proposal, certifiedAt: time, certifyMs: time - (proposal.proposedAt ?? time) }
        : proposal;
  }
}
