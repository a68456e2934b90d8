// All that the run knows, and the check of it after each step.
import assert from 'node:assert/strict';
import { rest } from '../../lib/workbench.js';
import { assertIndexed, continued } from './chain-checks.js';
import { callsIn, notesAfter, PROGRAM } from './history.js';

export class Model {
  serial = 0;
  checkpoints = new Map();
  snapshots = new Map();
  /** The library's way to release each checkpoint that it has ever taken. */
  releases = new Map();
  /** Every call that any chain has had, by id. */
  landed = new Map();
  noteTexts = new Map();
  /** The serial numbers of the notes that can be spent, and of those that once could. */
  unspent = [];
  gone = [];

  constructor(height, hash) {
    this.history = [{ height, hash }];
  }

  get reverted() {
    const present = new Set(callsIn(this.history).map(({ id }) => id));
    return [...this.landed.values()].filter(({ id }) => !present.has(id));
  }

  /** The chain must be one of `histories` followed by the calls, or else one of `replacements` with none of them. */
  async settle(node, { histories, calls, replacements }) {
    const candidates = [...histories.map((each) => [each, calls]), ...replacements.map((each) => [each, []])];
    const differences = [];
    for (const [history, added] of candidates) {
      try {
        this.history = await continued(node, history, added);
        for (const call of callsIn(this.history)) this.landed.set(call.id, call);
        return;
      } catch (error) {
        if (!(error instanceof assert.AssertionError)) throw error;
        differences.push(error.message);
      }
    }
    assert.fail(`The chain is none of the ${candidates.length} that it may be:\n${differences.join('\n')}`);
  }

  /** Looks the calls up on the node, and then asks the endpoint and the library, which keep caches of their own. */
  async assertShown(net, { endpoint, nodes: [node] }, calls) {
    await assertIndexed(node.endpoint, this.history, calls);
    assert.equal((await rest(endpoint, 'block/latest')).block_hash, this.history.at(-1).hash, "the endpoint's tip");
    const records = await net.records({ program: PROGRAM });
    this.unspent = records.map(({ decoded }) => Number(decoded.serial));
    assert.deepEqual(this.unspent, notesAfter(this.history), 'the unspent records differ');
    for (const [index, { text }] of records.entries()) this.noteTexts.set(this.unspent[index], text);
    this.gone = [...this.noteTexts.keys()].filter((serial) => !this.unspent.includes(serial));
  }
}
