// Holds a history against the node, on the node's own port and with none of the library's code.
import assert from 'node:assert/strict';
import { rest } from '../../lib/workbench.js';
import { callsIn, PROGRAM, valuesAfter } from './history.js';

function callOf({ status, transaction, rejected }) {
  const [{ inputs, outputs }] = (rejected ?? transaction).execution.transitions;
  return { serial: parseInt(inputs[0].value), status, id: transaction.id, commitment: outputs[0].id };
}

export async function readBlock(node, height) {
  const block = await rest(node, `block/${height}`);
  assert.deepEqual(block.aborted_transaction_ids, [], `block ${height} has aborted transactions`);
  return { height, hash: block.block_hash, calls: block.transactions.map(callOf) };
}

async function readValues(node) {
  const entries = await rest(node, `program/${PROGRAM}/mapping/values?all=true`);
  return Object.fromEntries(entries.map(([key, value]) => [parseInt(key), parseInt(value)]));
}

/**
 * Gives the history with the blocks that have come since, or throws if the node's chain is not that.
 * Each of `calls` may be in those blocks once, and must be if it is `certain`. Nothing else may.
 */
export async function continued(node, history, calls) {
  const tip = history.at(-1);
  const top = await rest(node, 'block/height/latest');
  assert.ok(top >= tip.height, `the chain ends at block ${top}, before block ${tip.height}`);
  assert.equal((await rest(node, `block/${tip.height}`)).block_hash, tip.hash, `block ${tip.height} is another`);

  const open = new Map(calls.map((call) => [call.serial, call]));
  const blocks = [];
  for (let height = tip.height + 1; height <= top; height++) {
    const block = await readBlock(node, height);
    assert.ok(block.calls.length > 0, `block ${height} is empty, and nobody asked for it`);
    for (const found of block.calls) {
      const call = open.get(found.serial);
      assert.ok(open.delete(found.serial), `block ${height} has call ${found.serial}, which must not be there`);
      assert.equal(found.status, call.amount === 0 ? 'rejected' : 'accepted', `the outcome of call ${found.serial}`);
      if (call.reportedId) assert.equal(found.id, call.reportedId, `the id of call ${found.serial}`);
      Object.assign(found, { key: call.key, amount: call.amount, spends: call.spends });
    }
    blocks.push(block);
  }
  const lost = [...open.values()].filter(({ certain }) => certain).map(({ serial }) => serial);
  assert.deepEqual(lost, [], 'calls that reported a block are lost');

  const whole = [...history, ...blocks];
  assert.deepEqual(await readValues(node), valuesAfter(whole), 'the mapping differs');
  return whole;
}

async function has(node, path) {
  const response = await fetch(`${node}/testnet/${path}`, { signal: AbortSignal.timeout(10_000) });
  await response.arrayBuffer();
  return response.ok;
}

/** The node's indexes must have a call's id and its record if the history has the call, and otherwise neither. */
export async function assertIndexed(node, history, calls) {
  const present = new Set(callsIn(history).map(({ id }) => id));
  for (const { serial, id, status, commitment } of calls) {
    const isThere = present.has(id);
    assert.equal(await has(node, `transaction/confirmed/${id}`), isThere, `whether the node has call ${serial}`);
    const hasRecord = isThere && status === 'accepted';
    assert.equal(await has(node, `find/transitionID/${commitment}`), hasRecord, `whether the node has note ${serial}`);
  }
}
