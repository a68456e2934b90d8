import { abortIn, type ConsensusFact } from '../log-format.js';

type Rule = [pattern: RegExp, read: (first: string, second: string) => ConsensusFact];

const noLeader = (round: string): ConsensusFact => ({ kind: 'no-leader', round: +round });
const skipped = (reason: string) => (): ConsensusFact => ({ kind: 'skipped', reason });

const RULES: Rule[] = [
  [/Starting round (\d+)/, (round) => ({ kind: 'round', round: +round })],
  [
    /Proposing a batch with (\d+) transmissions? for round (\d+)/,
    (count, round) => ({ kind: 'proposed', round: +round, transmissions: +count }),
  ],
  [
    /Received a batch signature for round (\d+) from '([^']+)'/,
    (round, peer) => ({ kind: 'signature', round: +round, peer }),
  ],
  [
    /Our batch with (\d+) transmissions? for round (\d+) was certified/,
    (count, round) => ({ kind: 'certified', round: +round, transmissions: +count }),
  ],
  [/Round (\d+) elected a leader - (aleo1\w+)/, (round, address) => ({ kind: 'leader', round: +round, address })],
  [/Advancing from round (\d+) to the next round \(without the leader\)/, noLeader],
  [/Round (\d+) reached quorum without a leader/, noLeader],
  // A node that syncs waits with its proposal in silence, and says only that it syncs.
  [/sync state changed to "syncing"|Syncing the ledger to block|Trying to sync next block/, skipped('syncing')],
  [/batch proposal for round.*connect to more validators/, skipped('not connected')],
  [/batch proposal for round.*has not reached quorum/, skipped('last round lacks quorum')],
  [/Batch spend limit surpassed/, skipped('batch spend limit')],
];

export function consensusFactIn(text: string): ConsensusFact | undefined {
  for (const [pattern, read] of RULES) {
    const match = pattern.exec(text);
    if (match) return read(match[1] ?? '', match[2] ?? '');
  }
  return abortIn(text);
}
