// What the runs on validators share.
import assert from 'node:assert/strict';
import { Devnet } from '../../dist/index.js';
import { rest, until } from '../lib/workbench.js';

/** A block's hash covers all before it, so nodes that agree on the highest one agree on all. */
export async function assertOneChain(net) {
  const { nodes, height } = await net.status();
  const hashOf = (node) => until(async () => (await rest(node.endpoint, `block/${height}`)).block_hash, 300);
  assert.equal(new Set(await Promise.all(nodes.map(hashOf))).size, 1, 'the nodes disagree');
  return height;
}

export async function withNetwork(options, work) {
  const net = await Devnet.start({ config: false, ...options });
  try {
    await work(net);
  } finally {
    await net.stop();
  }
}
