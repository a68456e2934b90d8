import { respell, type Program } from '../aleo/bytecode/program.js';
import { diagnoseSyntax } from '../aleo/diagnosis/diagnose.js';
import { breaksParserLimits } from '../aleo/rules/rules.js';
import { hasCode } from '../errors.js';
import { settlesWithin } from '../support/async.js';
import type { Chain } from '../transactions/chain.js';

/** A builder that is warm reads a program in a fraction of this. */
const SLOW_READING_MS = 1000;

/** Gives the SDK's error message if the job fails on an invalid program. */
export function sdkErrorOf(job: Promise<unknown>): Promise<string | undefined> {
  return job.then(
    () => undefined,
    (error: unknown) => {
      if (hasCode(error, 'INVALID_PROGRAM')) return error.message;
      throw error;
    },
  );
}

/** Has the SDK print a program, which gives exactly the text that the chain would store. */
export async function canonicalOf(
  chain: Pick<Chain, 'build' | 'emit'>,
  program: Program,
): Promise<{ program: Program; checksum: string }> {
  const reading = chain.build('canonical', { program: program.text });
  const sdkError = sdkErrorOf(reading);
  if (!(await settlesWithin(sdkError, SLOW_READING_MS)))
    chain.emit({ type: 'detail', text: 'waiting for the transaction builder to start' });
  const verdict = await sdkError;
  if (verdict !== undefined)
    throw await diagnoseSyntax(program, verdict, (text) => sdkErrorOf(chain.build('canonical', { program: text })));
  const { text, checksum } = await reading;
  return { program: respell(program, text), checksum };
}

/** Gives the programs as the chain would store them, with checksums by id. `isSettled` ones skip the SDK. */
export async function readCanonically(
  chain: Pick<Chain, 'build' | 'emit'>,
  given: Program[],
  isSettled: (program: Program) => boolean,
): Promise<{ programs: Program[]; checksums: Map<string, string> }> {
  const checksums = new Map<string, string>();
  const programs: Program[] = [];
  for (const program of given) {
    const canonical = isSettled(program) || breaksParserLimits(program) ? undefined : await canonicalOf(chain, program);
    if (canonical) checksums.set(program.id, canonical.checksum);
    programs.push(canonical?.program ?? program);
  }
  return { programs, checksums };
}
