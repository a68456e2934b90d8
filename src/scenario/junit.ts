import type { StepReport } from '../events.js';

/** XML 1.0 has no way to write most control characters. */
function escape(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '').replace(/[<>&"\n]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function bodyOf({ status, error }: StepReport): string {
  if (error)
    return `<failure type="${error.code}" message="${escape(error.message)}">${escape(error.suggestions.join('\n'))}</failure>`;
  return status === 'skipped' ? '<skipped message="an earlier step failed"/>' : '';
}

export function toJUnit(file: string, steps: StepReport[]): string {
  const countOf = (status: StepReport['status']): number => steps.filter((step) => step.status === status).length;
  const seconds = steps.reduce((sum, step) => sum + step.seconds, 0).toFixed(3);
  const totals = `tests="${steps.length}" failures="${countOf('failed')}" skipped="${countOf('skipped')}" time="${seconds}"`;
  const name = escape(file);
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite name="${name}" ${totals}>`,
    ...steps.map(
      (step) =>
        `    <testcase classname="${name}" name="${escape(step.name)}" line="${step.line}" time="${step.seconds}">${bodyOf(step)}</testcase>`,
    ),
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}
