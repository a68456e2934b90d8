// One step of the run: some operations at once, perhaps a kill, and then the check.
import { setTimeout as sleep } from 'node:timers/promises';
import { awaitNode, kill, startAgain } from './kills.js';
import { awaitEarlierRequests, OPERATIONS } from './operations.js';
import { outcomeOf, throughCommand, throughLibrary } from './performing.js';

const CALLS = { call: 8, 'rejected call': 2, 'halting call': 1 };
const CHANGES = { set: 5, checkpoint: 4, revert: 7, save: 2, restore: 3 };
const OTHERS = { release: 1, 'revert to an ended checkpoint': 1, 'call with a spent or reverted record': 2 };
const VICTIMS = { node: 4, spare: 4, builder: 2, supervisor: 3, command: 6 };
const KILL_SHARE = 0.6;
const FIRST_GUESS_MS = 2000;
/** This many earlier calls are looked up after each step, and all of them at the end. */
const SAMPLE = 6;

function choose({ model, dice }, weights, isRacing = false) {
  for (;;) {
    const name = dice.weighted(weights);
    const operation = OPERATIONS[name](model, dice, isRacing);
    if (operation) return { ...operation, name };
  }
}

/** Gives one operation, or several calls, which a change may race with. That change comes last. */
function operationsOf(world, isAlone) {
  const { dice } = world;
  if (isAlone || dice.chance(0.7)) return [choose(world, { ...CALLS, ...CHANGES, ...OTHERS })];
  const calls = Array.from({ length: 2 + dice.below(4) }, () => choose(world, CALLS));
  return dice.chance(0.6) ? [...calls, { ...choose(world, CHANGES, true), delayMs: dice.below(600) }] : calls;
}

/** A kill in the middle is aimed by how long such a step took when it last ran its course. */
async function perform({ arena, net, dice, durations }, operations, victim, isMidway) {
  const isCommand = victim === 'command' && operations[0].command !== undefined;
  const kind = `${isCommand} ${operations.length > 1} ${operations.at(-1).name}`;
  // A command spends its first part on loading.
  const aim = (isCommand ? 0.4 + dice.fraction() * 0.6 : dice.fraction()) * (durations.get(kind) ?? FIRST_GUESS_MS);
  const [killing, over] = [new AbortController(), new AbortController()];
  const strikeMidway = async () => {
    await sleep(aim, undefined, over);
    if (victim === 'command') return killing.abort();
    // A spare may exist only for a part of the operation.
    while (!(await kill(arena, victim, dice))) await sleep(50, undefined, over);
    return true;
  };

  const struckBefore = victim && !isMidway && (await kill(arena, victim, dice));
  const start = performance.now();
  const striking =
    isMidway && strikeMidway().catch((error) => (error.name === 'AbortError' ? false : Promise.reject(error)));
  const endings = await Promise.all(
    operations.map(async (operation) => {
      if (operation.delayMs) await sleep(operation.delayMs);
      return isCommand ? throughCommand(arena, operation, killing.signal) : throughLibrary(net, operation);
    }),
  );
  over.abort();
  const hasKilled = Boolean(struckBefore || (await striking) || endings[0].wasKilled);
  // A command is given longer each time, until it has once run its course.
  if (!hasKilled) durations.set(kind, performance.now() - start);
  else if (endings[0].wasKilled) durations.set(kind, (durations.get(kind) ?? FIRST_GUESS_MS) * 1.25);
  return { endings, killed: hasKilled ? victim : undefined };
}

export async function step(world) {
  const { arena, net, model, dice, tally } = world;
  const victim = dice.chance(KILL_SHARE) ? dice.weighted(VICTIMS) : undefined;
  const isMidway = victim === 'command' || (victim !== undefined && dice.chance(0.85));
  const operations = operationsOf(world, victim === 'command');
  const when = isMidway ? 'midway' : 'between';
  const names = operations.map(({ name }) => name);
  console.log(`${new Date().toISOString()} ${names.join(' + ')}${victim ? `; aiming at the ${victim}, ${when}` : ''}`);

  const { endings, killed } = await perform(world, operations, victim, isMidway);
  if (killed) {
    tally.kills.add(`${killed} ${when}`);
    console.log(`  the ${killed} was killed`);
  }
  // A job that loses its builder is done again, so that kill excuses nothing.
  const isDisturbed = killed !== undefined && killed !== 'builder';
  const isReplaced = operations.length > 1 && ['revert', 'restore'].includes(names.at(-1));
  const next = { histories: [model.history], calls: [], replacements: [] };
  for (const [index, operation] of operations.entries()) {
    const outcome = outcomeOf(operation, endings[index], { isDisturbed, isReplaced });
    operation.note?.(outcome, next);
    tally.operations.add(operation.name);
    if (!outcome.code) continue;
    tally.endings.add(outcome.code);
    console.log(`  ${operation.name}: ${outcome.code} ${endings[index].error?.message.split('\n')[0] ?? ''}`);
  }

  if (killed === 'supervisor') await startAgain(arena, dice, tally.kills);
  if (killed === 'command') await awaitEarlierRequests(net);
  const status = await awaitNode(net, tally.kills);
  await model.settle(status.nodes[0].endpoint, next);
  for (const operation of operations) operation.after?.(model.history);
  if (killed === 'supervisor') model.checkpoints.clear();

  const landed = [...model.landed.values()];
  const sample = landed.length > 0 ? Array.from({ length: SAMPLE }, () => dice.pick(landed)) : [];
  await model.assertShown(net, status, [...landed.slice(-SAMPLE), ...sample]);
}
