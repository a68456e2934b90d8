import type { StakeReport } from '../../index.js';
import { formatCredits } from '../../support/words.js';
import { notice } from '../messages.js';
import { table } from '../table.js';
import { span, type Line } from '../text.js';

const whole = (microcredits: number): string => formatCredits(microcredits - (microcredits % 1e6));

export function changeLines({ changes, round: now }: StakeReport): Line[] {
  return changes.flatMap(({ address, account, from, to, round }) => {
    const who = account === null ? address : `Account ${account}`;
    const what = to === 0 ? 'leaves' : from === 0 ? `joins with ${whole(to)} credits` : `goes to ${whole(to)} credits`;
    return notice(`${who} ${what} at round ${round}, in ${round - now} rounds`);
  });
}

export function stakeLines(report: StakeReport): Line[] {
  const rows = report.members.map(({ account, address, stake, share, commission, isOpen }) => [
    ...[account, address, whole(stake), `${(share * 100).toFixed(1)}%`, `${commission}%`, isOpen ? 'yes' : 'no'],
  ]);
  return [
    [span(`The committee at round ${report.round}: ${whole(report.totalStake)} credits`)],
    ...table(['>ACCOUNT', 'ADDRESS', '>STAKE', '>SHARE', '>COMMISSION', 'OPEN'], rows),
    ...changeLines(report),
  ];
}
