import { hasCode } from '../../errors.js';

const ATTEMPTS = 3;

/** A read that a revert cuts short begins again on the new chain. It must open its session anew each time. */
export async function acrossReverts<T>(read: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await read();
    } catch (error) {
      if (attempt === ATTEMPTS || !hasCode(error, 'CHAIN_REPLACED')) throw error;
    }
  }
}
