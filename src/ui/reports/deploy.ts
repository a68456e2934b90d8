import type { ApplyReport, CheckReport, Finding, ProgramReport, Release } from '../../index.js';
import { count, formatCredits } from '../../support/words.js';
import { advice, done, failed, notice, stateSpan, warning } from '../messages.js';
import { table } from '../table.js';
import { span, type Line } from '../text.js';

function isForced({ action, edition, reasons }: ProgramReport): boolean {
  return reasons.length > 0 && (action === 'upgrade' || (action === 'deploy' && edition === 0));
}

function noteOn(program: ProgramReport): string {
  const { action, reasons, nameSurcharge, unjudged, impersonated } = program;
  const notes = [
    ...(action === 'blocked' ? [] : isForced(program) ? ['forced'] : reasons),
    ...(nameSurcharge > 0 ? [`${formatCredits(nameSurcharge)} for the short name`] : []),
    ...(impersonated ? [`impersonating ${impersonated}`] : []),
    ...(unjudged ? ['the chain decides'] : []),
  ];
  return notes.map((note) => note.replace(/\.$/, '')).join('; ');
}

export function planLines(programs: ProgramReport[]): Line[] {
  const rows = programs.map((program, index) => {
    const { id, action, policy, edition, fee } = program;
    const cost = fee === null ? null : formatCredits(fee);
    return [index + 1, id, stateSpan(action), policy, edition, cost, span(noteOn(program), 'gray')];
  });
  const overruled = programs
    .filter(isForced)
    .flatMap(({ id, reasons }) => reasons.map((reason) => `${id} is sent by force. ${reason}`));
  const warnings = programs.flatMap(({ id, warnings: each }) => each.map((text) => `${id}: ${text}`));
  return [
    ...table(['>#', 'PROGRAM', 'ACTION', 'POLICY', '>EDITION', '>FEE', ''], rows),
    ...[...overruled, ...warnings].flatMap(warning),
  ];
}

export function deployLines(programs: ProgramReport[], dryRun = false): Line[] {
  const sent = programs.filter(({ action }) => action === 'deploy' || action === 'upgrade');
  const cost = `${count(sent.length, 'transaction')}, ${formatCredits(sent.reduce((sum, { fee }) => sum + (fee ?? 0), 0))} credits`;
  if (dryRun) {
    const blocked = programs.filter(({ action }) => action === 'blocked');
    return [
      ...blocked.flatMap(({ id, reasons, suggestions }) => [
        ...failed([`${id} is blocked`, ...reasons].join('\n')),
        ...advice(suggestions),
      ]),
      ...notice(`Dry run: ${cost}. Nothing was sent.`),
    ];
  }
  if (sent.length === 0) return done('Nothing to send');
  const width = Math.max(...sent.map(({ id }) => id.length));
  const lines = sent.map(
    ({ id, transactionId, impersonated }) =>
      `${id.padEnd(width)}  ${transactionId}${impersonated ? `, impersonating ${impersonated}` : ''}`,
  );
  return done([`Accepted: ${cost}`, ...lines].join('\n'));
}

export function releaseLines(release: Release): Line[] {
  const { endpoint, network, height, consensusVersion, signer, balance, commands, caveats } = release;
  const steps = [
    ...notice("To carry it out, with the signer's key in PRIVATE_KEY:"),
    ...commands.map((each) => [span(`  ${each}`)]),
  ];
  return [
    ...notice(`Planned against ${endpoint}: ${network}, block ${height}, V${consensusVersion}`),
    ...notice(`Signer: ${signer}, with ${formatCredits(balance)} public credits`),
    ...caveats.flatMap(warning),
    ...(commands.length > 0 ? steps : []),
  ];
}

export function checkLines({ programs }: CheckReport): Line[] {
  const findings = (mark: typeof failed, all: Pick<Finding, 'message' | 'fix'>[]): Line[] =>
    all
      .flatMap(({ message, fix }) => [...mark(message.replaceAll('\n  ', '\n')), ...advice([fix])])
      .map((line) => [span('  '), ...line]);
  return programs.flatMap(({ id, changed, compatible, policy, sender, problems, warnings }) => {
    if (!changed) return notice(`${id} is unchanged`);
    return [
      ...(compatible
        ? done(`${id} may be upgraded`)
        : failed(`${id} cannot be upgraded: ${count(problems.length, 'problem')}`)),
      [span(`  Policy: ${policy}. Who may send it: ${sender}`)],
      ...findings(failed, problems),
      ...findings(warning, warnings),
    ];
  });
}

export function applyLines({ steps }: Pick<ApplyReport, 'steps'>): Line[] {
  return done(`${count(steps.length, 'step')} passed`);
}
