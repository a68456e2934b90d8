// What the run does to the network. Each operation is made from the model, and has:
//   run(net, options)   does it through the library
//   command             does it through the CLI, if that can
//   expects             the code of the error that it ends with when nothing disturbs it, if any
//   note(outcome, next) says in `next` what the chain may hold now. An outcome is `done`, `refused` or `unknown`
//   after(history)      updates the model, once the chain's history is known
import assert from 'node:assert/strict';
import { PROGRAM, withEntries } from './history.js';

/** A set that races with calls keeps to the keys from here on, so that their order does not matter. */
const CALLED_KEYS = 4;
const KEYS = 8;
const MAX_CHECKPOINTS = 4;

function call({ serial, key, amount, spends, text }, expects) {
  const name = text ? 'swap' : 'mint';
  const inputs = [`${serial}u32`, `${key}u8`, `${amount}u64`, ...(text ? [text] : [])];
  const canLand = expects !== 'INVALID_CALL';
  return {
    run: (net, options) => net.execute(PROGRAM, name, inputs, options),
    command: ['execute', PROGRAM, name, ...inputs],
    expects,
    note({ state, report }, next) {
      if (!canLand || state === 'refused') return;
      next.calls.push({ serial, key, amount, spends, certain: state === 'done', reportedId: report?.transactionId });
    },
  };
}

function fresh(model, dice) {
  return { serial: ++model.serial, key: dice.below(CALLED_KEYS), amount: 1 + dice.below(1000) };
}

/** Takes a note off the list, so that no concurrent call spends it too. */
function someNote(model, dice) {
  const [spends] = model.unspent.splice(dice.below(model.unspent.length), 1);
  return spends && dice.chance(0.6) ? { spends, text: model.noteTexts.get(spends) } : {};
}

function set(model, dice, firstKey) {
  const start = dice.below(KEYS);
  const entries = Array.from({ length: dice.pick([1, 3, 3]) }, (_, index) => ({
    key: firstKey + ((start + index) % (KEYS - firstKey)),
    value: index === 2 ? null : ++model.serial * 1_000_000,
  }));
  const listed = entries.map((entry) => ({ program: PROGRAM, mapping: 'values', ...entry }));
  return {
    run: (net, options) => net.set(listed, options),
    command: ['set', '--file', 'entries.json'],
    files: { 'entries.json': JSON.stringify(listed) },
    note({ state }, next) {
      const written = withEntries(model.history, entries);
      if (state === 'done') next.histories = [written];
      if (state === 'unknown') next.histories.push(written);
    },
  };
}

/** A mark is a checkpoint or a snapshot. One that was interrupted has several `histories`, and may not exist. */
function marking(model, marks, name, ways) {
  const { length } = model.history;
  let outcome;
  return {
    ...ways,
    note: (noted) => void (outcome = noted),
    after(history) {
      const moments = history.slice(length - 1).map((_, index) => history.slice(0, length + index));
      const { histories = [], mayLack = true } = marks.get(name) ?? {};
      // A snapshot of a network that has crashed does not know its height, and holds the last block.
      const height = outcome.report?.height ?? history.at(-1).height;
      const reported = moments.filter((moment) => moment.at(-1).height === height);
      assert.ok(reported.length > 0, `${name} is at block ${height}, which the chain did not have meanwhile`);
      if (outcome.state === 'done') marks.set(name, { histories: reported, mayLack: false });
      if (outcome.state === 'unknown') marks.set(name, { histories: [...histories, ...moments], mayLack });
    },
  };
}

function goingBack(marks, name, ways) {
  const { histories, mayLack } = marks.get(name);
  return {
    ...ways,
    tolerates: mayLack ? 'SNAPSHOT_NOT_FOUND' : undefined,
    note({ state, code }, next) {
      if (code === 'SNAPSHOT_NOT_FOUND') marks.delete(name);
      if (state === 'done') next.histories = [];
      if (state !== 'refused') next.replacements = histories;
    },
  };
}

/** An operation that the model does not allow now gives undefined. */
export const OPERATIONS = {
  call: (model, dice) => call({ ...fresh(model, dice), ...someNote(model, dice) }),
  'rejected call': (model, dice) =>
    call({ ...fresh(model, dice), ...someNote(model, dice), amount: 0 }, 'TRANSACTION_REJECTED'),
  'halting call': (model, dice) => call({ ...fresh(model, dice), serial: 0 }, 'INVALID_CALL'),
  'call with a spent or reverted record'(model, dice) {
    const spends = dice.pick(model.gone);
    return spends && call({ ...fresh(model, dice), spends, text: model.noteTexts.get(spends) }, 'INVALID_CALL');
  },
  set: (model, dice, isRacing) => set(model, dice, isRacing ? CALLED_KEYS : 0),
  checkpoint(model, dice) {
    const name = `mark-${dice.below(MAX_CHECKPOINTS)}`;
    const run = async (net, options) => {
      const checkpoint = await net.checkpoint({ name, ...options });
      model.releases.set(name, checkpoint.release);
      return checkpoint;
    };
    return marking(model, model.checkpoints, name, { run, command: ['checkpoint', name] });
  },
  revert({ checkpoints }, dice) {
    const name = dice.pick([...checkpoints.keys()]);
    const run = (net, options) => net.revert(name, options);
    return name && goingBack(checkpoints, name, { run, command: ['revert', name] });
  },
  release({ checkpoints, releases }, dice) {
    const name = dice.pick([...checkpoints.keys()].filter((each) => releases.has(each)));
    const note = ({ state }) => (state === 'done' ? checkpoints.delete(name) : (checkpoints.get(name).mayLack = true));
    return name && { run: releases.get(name), note };
  },
  'revert to an ended checkpoint'({ checkpoints, releases }, dice) {
    const name = dice.pick([...releases.keys()].filter((each) => !checkpoints.has(each)));
    return name && { run: (net, options) => net.revert(name, options), expects: 'SNAPSHOT_NOT_FOUND' };
  },
  save(model, dice) {
    const name = `saved-${dice.below(2)}`;
    const run = (net, options) => net.snapshots.save(name, { force: true, ...options });
    return marking(model, model.snapshots, name, { run, command: ['snapshot', 'save', name, '--force'] });
  },
  restore({ snapshots }, dice) {
    const name = dice.pick([...snapshots.keys()]);
    const run = (net, options) => net.snapshots.restore(name, options);
    return name && goingBack(snapshots, name, { run, command: ['snapshot', 'restore', name] });
  },
};

/** This changes nothing, but waits in the supervisor's queues behind whatever a killed command has asked for. */
export async function awaitEarlierRequests(net) {
  const wait = () => net.set(PROGRAM, 'values', KEYS, null);
  // If the command asked for a revert, that ends the first wait.
  await wait().catch((error) => (error.code === 'CHAIN_REPLACED' ? wait() : Promise.reject(error)));
}
