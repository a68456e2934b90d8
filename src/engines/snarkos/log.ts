import { abortIn, type ConsensusFact } from '../log-grammar.js';

type Rule = [pattern: RegExp, read: (first: string, second: string) => ConsensusFact];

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
  [
    /Advancing from round (\d+) to the next round \(without the leader\)/,
    (round) => ({ kind: 'no-leader', round: +round }),
  ],
  [/Round (\d+) reached quorum without a leader/, (round) => ({ kind: 'no-leader', round: +round })],
  // A node that syncs waits with its proposal in silence, and says only that it syncs.
  [
    /sync state changed to "syncing"|Syncing the ledger to block|Trying to sync next block/,
    () => ({ kind: 'skipped', reason: 'syncing' }),
  ],
  [/batch proposal for round.*connect to more validators/, () => ({ kind: 'skipped', reason: 'not connected' })],
  [/batch proposal for round.*has not reached quorum/, () => ({ kind: 'skipped', reason: 'last round lacks quorum' })],
  [/Batch spend limit surpassed/, () => ({ kind: 'skipped', reason: 'batch spend limit' })],
];

export function consensusFactIn(text: string): ConsensusFact | undefined {
  for (const [pattern, read] of RULES) {
    const match = pattern.exec(text);
    if (match) return read(match[1] ?? '', match[2] ?? '');
  }
  return abortIn(text);
}
