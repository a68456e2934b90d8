import { inspect, types } from 'node:util';
import { expect } from 'vitest';
import { DevnetError } from '../index.js';
import { mustBeAwaited } from './must-await.js';

type Reason = string | RegExp;

declare module 'vitest' {
  // The type parameters differ between versions of vitest. All have defaults, so they can be left out.
  interface Matchers {
    /**
     * Passes if the call was sent, and its finalize block or constructor failed with a message that has `reason`.
     * With `.not`, it passes only if the chain accepted the call.
     * @throws `USAGE` for an empty reason, a pending call or a dry run. Any other error of the call is rethrown.
     * @example await expect(net.execute('token', 'burn', [5])).toBeRejected(/balances/);
     */
    toBeRejected(reason?: Reason): Promise<void>;
    /**
     * Passes if the function stopped before anything was sent, with a message that has `reason`.
     * With `.not`, it passes only if the chain accepted the call.
     * @throws The same errors as `toBeRejected`.
     * @example await expect(net.execute('token', 'mint', [0])).toHalt('assert.neq');
     */
    toHalt(reason?: Reason): Promise<void>;
  }
}

const FAILURES = {
  toBeRejected: { words: 'be rejected', is: (error: DevnetError) => error.code === 'TRANSACTION_REJECTED' },
  toHalt: { words: 'halt', is: (error: DevnetError) => 'halted' in error.details },
};

function member(value: unknown, name: string): unknown {
  return typeof value === 'object' && value !== null ? Reflect.get(value, name) : undefined;
}

/** Lists the status of each transaction in the report of a call or a deploy, or in a list of reports. */
function statusesIn(result: unknown): unknown[] {
  if (Array.isArray(result)) return result.length > 0 ? result.flatMap(statusesIn) : [undefined];
  const programs = member(result, 'programs');
  if (Array.isArray(programs)) return statusesIn(programs.filter((program) => member(program, 'action') !== 'skip'));
  return [member(result, 'transactionId') === undefined ? undefined : member(result, 'status')];
}

/** Throws unless the chain accepted it, since anything else must satisfy neither a matcher nor its negation. */
function assertAccepted(result: unknown, name: string): void {
  const statuses = statusesIn(result);
  if (statuses.every((status) => status === 'accepted')) return;
  const refuse = (problem: string): never => {
    throw new DevnetError('USAGE', `${name}() needs the outcome of a call, and ${problem}`);
  };
  if (statuses.includes('pending')) refuse('this call is pending. Give it `net.wait(sent)`');
  if (statuses.includes('dry-run') || statuses.includes(null))
    refuse('a dry run has none. Send the call, or check the report of the dry run');
  refuse(`got ${inspect(result, { depth: 1, breakLength: Infinity })}. Give it a call that sends a transaction`);
}

/** Gives a call's rejection or halt, or undefined if it was accepted. Other errors say nothing of the program. */
function failureOf(result: unknown, name: string): DevnetError | undefined {
  if (result instanceof DevnetError && Object.values(FAILURES).some(({ is }) => is(result))) return result;
  if (types.isNativeError(result)) throw result;
  assertAccepted(result, name);
  return undefined;
}

/** A misspelt constant is undefined, and a pattern made of one is empty. Either would match any failure. */
function checkedReason(reason: unknown, name: string): Reason {
  if (typeof reason === 'string' && reason !== '') return reason;
  if (types.isRegExp(reason) && reason.source !== '(?:)') return reason;
  throw new DevnetError(
    'USAGE',
    `The reason of ${name}() is a string or a pattern that is not empty, and it got ${inspect(reason)}. For any reason, give none`,
  );
}

function matcherFor(name: keyof typeof FAILURES): Parameters<typeof expect.extend>[0][string] {
  const { words, is } = FAILURES[name];
  return function (call: unknown, ...given: unknown[]) {
    const reason = given.length === 0 ? '' : checkedReason(given[0], name);
    const hasReason = (text: string): boolean =>
      typeof reason === 'string' ? text.includes(reason) : text.search(reason) >= 0;

    const judge = (result: unknown): { pass: boolean; message(): string } => {
      const error = failureOf(result, name);
      const wanted = this.isNot
        ? 'be accepted'
        : `${words}${reason ? ` with ${this.utils.printExpected(reason)}` : ''}`;
      return {
        pass: error !== undefined && (this.isNot || (is(error) && hasReason(error.message))),
        message: () => `expected the call to ${wanted}, but ${error?.message ?? 'it succeeded'}`,
      };
    };
    const begun: unknown = typeof call === 'function' ? call() : call;
    if (typeof member(begun, 'then') !== 'function') return judge(begun);

    const verdict = Promise.resolve(begun).then(judge, (error: unknown) => {
      if (error instanceof DevnetError) return judge(error);
      throw error;
    });
    // Inside `toEqual` and its like, vitest reads `pass` without waiting, and a negation would pass on any call.
    return Object.defineProperty(verdict, 'pass', {
      get() {
        verdict.catch(() => undefined);
        throw new DevnetError('USAGE', `${name}() cannot wait for a call inside another matcher`);
      },
    });
  };
}

export function addMatchers(): void {
  for (const name of ['toBeRejected', 'toHalt'] as const) {
    expect.extend({ [name]: matcherFor(name) });
    mustBeAwaited(name);
  }
}
