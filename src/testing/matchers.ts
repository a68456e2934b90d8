import { expect } from 'vitest';
import { DevnetError } from '../index.js';

type Reason = string | RegExp;

declare module 'vitest' {
  // The type parameter must be the one that vitest declares.
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  interface Matchers<T> {
    /** The call was sent, and its finalize block or constructor failed, with this in the message. */
    toBeRejected(reason?: Reason): Promise<void>;
    /** The function stopped before anything was sent, with this in the message. */
    toHalt(reason?: Reason): Promise<void>;
  }
}

const ENDINGS = {
  'be rejected': (error: DevnetError): boolean => error.code === 'TRANSACTION_REJECTED',
  halt: (error: DevnetError): boolean => 'halted' in error.details,
};

function matcherFor(ending: keyof typeof ENDINGS): Parameters<typeof expect.extend>[0][string] {
  return async function (call: unknown, reason: Reason = '') {
    const awaited = Promise.resolve(typeof call === 'function' ? call() : call);
    const result: unknown = await awaited.catch((error: unknown) => {
      // Any other failure says nothing of the program, so it must not satisfy `.not` either.
      if (error instanceof DevnetError && Object.values(ENDINGS).some((is) => is(error))) return error;
      throw error;
    });
    const error = result instanceof DevnetError ? result : undefined;
    const hasReason = (text: string): boolean =>
      typeof reason === 'string' ? text.includes(reason) : text.search(reason) >= 0;
    const wanted = `${this.isNot ? 'not ' : ''}to ${ending}${reason ? ` with ${this.utils.printExpected(reason)}` : ''}`;
    return {
      pass: error !== undefined && ENDINGS[ending](error) && hasReason(error.message),
      message: () => `expected the call ${wanted}, but ${error?.message ?? 'it succeeded'}`,
    };
  };
}

export function addMatchers(): void {
  expect.extend({ toBeRejected: matcherFor('be rejected'), toHalt: matcherFor('halt') });
}
