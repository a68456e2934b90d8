import { test } from 'vitest';

/**
 * A test whose effects later tests build on. They await the function that this returns, which runs the test's body
 * unless it has run already, so that each of them also passes alone.
 */
export function prerequisite(name, ...rest) {
  const body = rest.pop();
  let outcome;
  const once = () => (outcome ??= body());
  test(name, ...rest, once);
  return once;
}
