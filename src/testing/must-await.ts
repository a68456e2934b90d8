import { types } from 'node:util';
import { chai, type RunnerTestCase } from 'vitest';

/** `onFinished` is where vitest puts its own checks of this kind. */
type Task = RunnerTestCase & { onFinished?: (() => void)[] };
type Method = (this: object, ...parameters: unknown[]) => unknown;

/** Fails the test at its end unless it has waited for the assertion. */
function tracked(assertion: Promise<unknown>, task: Task, name: string): unknown {
  const forgotten = new Error(`The test ended without waiting for ${name}(). Write \`await expect(…).${name}()\``);
  let isAwaited = false;
  let isSettled = false;
  const outcome = assertion.finally(() => (isSettled = true));
  const awaited = (): Promise<unknown> => {
    isAwaited = true;
    return outcome;
  };
  (task.onFinished ??= []).push(() => {
    // Among concurrent tests the global `expect` may name the wrong one, which can end first.
    if (isAwaited && (isSettled || task.concurrent)) return;
    outcome.catch(() => undefined);
    if (task.result?.state === 'fail') return;
    // This is not the failure that `test.fails` expects.
    Object.assign(task, { fails: false });
    throw forgotten;
  });
  return {
    then: (onFulfilled, onRejected) => awaited().then(onFulfilled, onRejected),
    catch: (onRejected) => awaited().catch(onRejected),
    finally: (onFinally) => awaited().finally(onFinally),
    [Symbol.toStringTag]: 'Promise',
  } satisfies Promise<unknown>;
}

/** Vitest notices a missing `await` before its own `.rejects`, and not before a matcher that was added to it. */
export function mustBeAwaited(name: string): void {
  const matcher = Reflect.get(chai.Assertion.prototype, name) as Method;
  chai.Assertion.addMethod(name, function (this: object, ...parameters: unknown[]) {
    const result = matcher.apply(this, parameters);
    const task = chai.util.flag(this, 'vitest-test') as RunnerTestCase | undefined;
    return types.isPromise(result) && task?.type === 'test' ? tracked(result, task, name) : result;
  });
}
