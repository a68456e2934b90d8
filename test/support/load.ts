import { expect } from 'vitest';
import { rest } from './sandbox.js';

/** Starts a load, and returns once its sending has begun. */
export function sending(net, options) {
  return new Promise((resolve, reject) => {
    const report = net.load({ ...options, onProgress: ({ type }) => type === 'load' && resolve({ report }) });
    report.catch(reject);
  });
}

/** Holds a report's accepted ids against the chain's own index, and gives those transactions. */
export async function expectOnChain(net, { accepted, ids }) {
  const { endpoint } = await net.status();
  const confirmed = await Promise.all(ids.accepted.map((id) => rest(endpoint, `transaction/confirmed/${id}`)));
  expect(confirmed.map(({ status }) => status)).toEqual(Array(accepted).fill('accepted'));
  expect(new Set(ids.accepted).size).toBe(accepted);
  return confirmed.map(({ transaction }) => transaction);
}
