import type { Round } from '../../../index.js';
import { count } from '../../../support/words.js';
import { fit, restyled, span, wrap, type Line, type Span } from '../../text.js';
import { panel, windowOf, type Pane } from '../layout.js';
import { newestRound, selectedName, signedPercent, validatorsIn, type FrameData } from '../state.js';

const LABEL_WIDTH = 12;
const LEAST_CELL_WIDTH = '50%·0'.length;
const LEGEND: Line = [
  span('50%', 'yellow'),
  span(' proposed ', 'gray'),
  span('○', 'cyan'),
  span(' certified ', 'gray'),
  span('●', 'green'),
  span(' committed ', 'gray'),
  span('★', 'magenta'),
  span(' leader', 'gray'),
];

/** The grid has a row of round numbers above the validators, and a row of blocks below. */
export const GRID_EXTRA_ROWS = 2;

function cellSpan(data: FrameData, round: Round | undefined, name: string): Span {
  const [cell, isLeader] = [round?.cells[name], round?.leader === name];
  if (!cell) return span('·', 'gray');
  const { stage, transmissions, signedBy } = cell;
  if (stage === 'proposed') return span(`${signedPercent(data, name, signedBy)}%·${transmissions}`, 'yellow');
  const mark = stage === 'committed' ? (isLeader ? '★' : '●') : isLeader ? '☆' : '○';
  const color = isLeader ? 'magenta' : stage === 'committed' ? 'green' : 'cyan';
  return span(`${mark}${transmissions}`, color, ...(transmissions > 0 ? (['bold', 'underline'] as const) : []));
}

function blockSpan(round: Round | undefined): Span {
  return round?.block === undefined
    ? span(round?.leaderSkipped ? 'skip' : '', 'red')
    : span(`#${round.block}`, 'magenta');
}

export function roundsPane(data: FrameData): Pane {
  const { model, view } = data;
  return panel('Rounds', ({ width, height }) => {
    const newest = newestRound(data);
    if (newest === 0) return { lines: [[span('Waiting for the first round…', 'gray')]] };
    const cellWidth = Math.max(LEAST_CELL_WIDTH, String(newest).length + 1);
    const room = Math.max(1, Math.floor((width - LABEL_WIDTH) / (cellWidth + 1)));
    const oldest = Math.min(...model.rounds.keys());
    const last = Math.min(newest, Math.max((view.round ?? newest) + Math.floor(room / 2), oldest + room - 1));
    const first = Math.max(oldest, last - room + 1);
    const numbers = Array.from({ length: last - first + 1 }, (_, index) => first + index);

    const row = (label: Span, cellOf: (round: Round | undefined, number: number) => Span, selected = false): Line => [
      ...fit([label], LABEL_WIDTH),
      ...numbers.flatMap((number) => {
        const round = model.rounds.get(number);
        const cell = fit([cellOf(round, number)], cellWidth, 'right');
        return [
          ...(selected && number === view.round ? restyled(cell, 'inverse') : cell),
          span(round?.block === undefined ? ' ' : '┊', 'gray'),
        ];
      }),
    ];
    const visibleRows = height - GRID_EXTRA_ROWS;
    const { rows, note } = windowOf(validatorsIn(data), visibleRows, view.node - visibleRows + 1);
    const body = rows.map(({ name }) => {
      const selected = name === selectedName(data);
      return row(selected ? span(name, 'bold') : span(name), (round) => cellSpan(data, round, name), selected);
    });
    const heading = row(span('round', 'gray'), (_, number) => span(number, 'gray'));
    return { lines: [heading, ...body, row(span('block', 'gray'), blockSpan)], note: note ?? LEGEND };
  });
}

/** Writes `validator-0, validator-2` as `validators 0, 2`. */
function listOf(names: string[]): string {
  const numbers = names
    .map((name) => name.replace('validator-', ''))
    .sort((one, other) => one.localeCompare(other, 'en', { numeric: true }));
  return names.length === 0 ? 'none' : `${names.length === 1 ? 'validator' : 'validators'} ${numbers.join(', ')}`;
}

function certificateFacts({ model }: FrameData, number: number, name: string): [string, string][] {
  const cell = model.rounds.get(number)?.cells[name];
  if (!cell) return [['State', 'no batch of this validator was seen in this round']];
  const { certificate, stage, transmissions, signedBy, block } = cell;
  if (!certificate) {
    const contents = `${count(transmissions, 'transmission')} and ${count(signedBy.length, 'signature')} from others`;
    return [['State', `${stage}, with ${contents}; the rest is known once it is in a block`]];
  }
  const earlier = Object.values(model.rounds.get(number - 1)?.cells ?? {}).flatMap((each) => each.certificate ?? []);
  const parents = earlier.filter((each) => certificate.parents.includes(each.id)).map((each) => each.author);
  const unseen = certificate.parents.length - parents.length;
  const unseenNote = unseen > 0 ? `, and ${unseen} from before this view` : '';
  const describe = (id: string): string =>
    [id, model.transactions.find((transaction) => transaction.id === id)?.subject].join(' ');
  return [
    ['State', `committed in block ${block}${model.rounds.get(number)?.leader === name ? ', as its leader' : ''}`],
    ['Parents', `${listOf(parents)} in round ${number - 1}${unseenNote}`],
    ['Signers', listOf(certificate.signers)],
    ['Carries', certificate.transmissions.map(describe).join(' ') || 'no transactions'],
    ['Id', certificate.id],
  ];
}

export function certificatePane(data: FrameData): Pane {
  const { round } = data.view;
  if (round === undefined)
    return panel('Certificate', () => ({ lines: [[span('Select one with ← → and ↑ ↓', 'gray')]] }));
  return panel('Certificate', ({ width }) => ({
    note: [span(`${selectedName(data)}, round ${round}`)],
    lines: certificateFacts(data, round, selectedName(data)).flatMap(([label, text]) =>
      wrap(text, width - 9).map((part, index) => [span((index === 0 ? label : '').padEnd(9), 'gray'), span(part)]),
    ),
  }));
}

export const noRoundsPane = panel('Rounds', () => ({
  lines: [[span('Rounds need validators: '), span('aleo-devnet start --validators 4', 'cyan')]],
}));
