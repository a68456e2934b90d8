import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { DevnetError } from '../../src/errors.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const SAMPLE = `
import { DevnetError, type DeployReport, type ErrorCode, type ErrorDetails, type ProgramReport } from './index.js';

export function narrows(error: unknown, anyCode: ErrorCode): void {
  if (!(error instanceof DevnetError)) return;
  // @ts-expect-error: the details have no type until the code is tested.
  error.details.programs;
  // @ts-expect-error: there is no such code.
  error.is('PLAN_BLOKED');
  if (error.is('PLAN_BLOCKED')) {
    error.details.programs satisfies ProgramReport[] | undefined;
    // @ts-expect-error: a start can be blocked before it has a plan.
    error.details.programs.length;
    // @ts-expect-error: only a call has a trace.
    error.details.trace;
  } else if (error.is('TRANSACTION_REJECTED')) {
    error.details.status satisfies 'rejected' | undefined;
    error.details.fee satisfies number | undefined;
    error.suggestions satisfies string[];
  } else if (error.is('EXPECTATION_FAILED')) {
    error.details.ids?.lost satisfies string[] | undefined;
  } else if (error.is(anyCode)) {
    error.details.artifacts satisfies string | undefined;
  } else {
    error.details satisfies object;
  }
}

export const halted: ErrorDetails['INVALID_CALL'] = { halted: true };

export function untypedUseStillCompiles(error: unknown): unknown {
  class Mine extends DevnetError {}
  if (error instanceof DevnetError && error.code === 'PLAN_BLOCKED') return error.details as DeployReport;
  if (error instanceof DevnetError && 'ids' in error.details) return error.details.ids;
  if (error instanceof Mine) return error.details as { mine: string };
  return new DevnetError('PLAN_BLOCKED', 'message', [], { programs: 'anything' });
}
`;

test("`is` gives the details their code's type, and code that casts them still compiles", () => {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const path = join(ROOT, 'src', 'sample.ts');
  const host = ts.createCompilerHost(options);
  host.readFile = (file) => (file === path ? SAMPLE : ts.sys.readFile(file));
  const program = ts.createProgram([path], options, host);
  const sample = program.getSourceFile(path);
  const problems = [...program.getSyntacticDiagnostics(sample), ...program.getSemanticDiagnostics(sample)];
  expect([sample.text, ts.formatDiagnostics(problems, host)]).toEqual([SAMPLE, '']);
});

test('`is` tests the code', () => {
  const error = new DevnetError('PLAN_BLOCKED', 'message');
  expect([error.is('PLAN_BLOCKED'), error.is('ABORTED')]).toEqual([true, false]);
});
