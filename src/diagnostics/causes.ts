import { inspect, types } from 'node:util';
import { redactKeys } from './redact.js';
import { mapStack } from './source-maps.js';

/** Causes can form a circle. */
const MAX_DEPTH = 5;

/** This form of a thrown error can cross processes. It holds no private key. */
export interface CauseJson {
  name: string;
  message: string;
  /** The stack's positions point into `src/`. */
  stack: string;
  cause?: CauseJson;
}

/** Jest and Vitest's VM pools have an `Error` of their own, of which the errors that Node throws are no instances. */
export function isError(error: unknown): error is Error {
  // A DOMException, which an aborted signal throws, is not a native error.
  const isDomException = Object.prototype.toString.call(error) === '[object DOMException]';
  return error instanceof Error || types.isNativeError(error) || isDomException;
}

export function causeToJson(thrown: unknown, depth = 1): CauseJson {
  const error = isError(thrown) ? thrown : new Error(typeof thrown === 'string' ? thrown : inspect(thrown));
  return {
    name: error.name,
    message: redactKeys(String(error.message)),
    stack: redactKeys(mapStack(error.stack ?? String(error))),
    ...(error.cause !== undefined && depth < MAX_DEPTH && { cause: causeToJson(error.cause, depth + 1) }),
  };
}

export function causeFromJson({ name, message, stack, cause }: CauseJson): Error {
  return Object.assign(new Error(message, cause && { cause: causeFromJson(cause) }), { name, stack });
}

/** Gives the error itself with its stack mapped, or a copy if printing it would show a key. */
export function printableCause(thrown: unknown): Error {
  const json = causeToJson(thrown);
  const printed = inspect(thrown, { depth: null, maxStringLength: null });
  const isSafe = isError(thrown) && redactKeys(printed) === printed && json.message === thrown.message;
  return isSafe && Reflect.set(thrown, 'stack', json.stack) ? thrown : causeFromJson(json);
}

export function framesOf(stack = ''): string[] {
  return stack.split('\n').filter((line) => /^\s+at /.test(line));
}

/** Joins an error's stack with those of its causes. */
export function stackText({ stack, cause }: CauseJson): string {
  return cause ? `${stack}\nCaused by ${stackText(cause)}` : stack;
}
