import assert from 'node:assert';
import { builderIdle, cli, emptyTheCache, newWorkspace, quantile, rest, seconds, spread } from '../lib/workbench.js';
import { ENDPOINT, Leo } from './leo.js';

const PROGRAMS = ['release_council', 'venue_registry', 'ticket_issuer', 'ticket_pricing', 'box_office'];

/** The work, the most that our time may be as a share of Leo's, and the Leo timings that add up to the same work. */
const TARGETS = [
  ['4 validators ready at V19, warm', 1 / 6, ['validators']],
  ['4 validators ready at V19, the first time', 1.15, ['validators']],
  ['4 validators: stop', 1 / 4, ['stop']],
  ['4 validators: start again, to the next block', 1 / 30, ['restart']],
  ['devnode ready at V19, warm', 0.9, ['devnode']],
  ['five programs onto a running devnode', 0.75, ['devnode deploy']],
  ['five programs onto 4 validators', 0.85, ['validators deploy']],
  ['deploy with nothing to do', 0.2, ['nothing']],
  ['one upgrade on the devnode', 1, ['upgrade']],
  ['fresh devnode with five programs, repeated', 0.3, ['devnode', 'devnode deploy']],
  ['fresh 4 validators with five programs, repeated', 1 / 8, ['validators', 'validators deploy']],
  ['fresh devnode with five programs, the first time', 1.4, ['devnode', 'devnode deploy']],
];

const timings = new Map();
const height = () => rest(ENDPOINT, 'block/height/latest');
const atV19 = async () => assert.equal(await rest(ENDPOINT, 'consensus_version'), 19);
const deployed = () =>
  Promise.all(
    PROGRAMS.map(async (name) => assert.equal(await rest(ENDPOINT, `program/${name}.aleo/latest_edition`), 0)),
  );
const upgraded = async () => assert.equal(await rest(ENDPOINT, 'program/venue_registry.aleo/latest_edition'), 1);
const silent = () => assert.rejects(height());

/** Times some work, and then checks at the node that it was done. */
async function time(name, work, verify) {
  const took = await seconds(work);
  await verify();
  timings.set(name, [...(timings.get(name) ?? []), took]);
  console.error(`  ${name}: ${took.toFixed(2)} s`);
}

async function timeFreshStart(name, flags, verify) {
  const cwd = newWorkspace();
  try {
    await time(name, () => cli(cwd, `start --detach ${flags}`.trim()), verify);
  } finally {
    await cli(cwd, 'stop');
  }
}

async function leoOnDevnode(leo) {
  try {
    await time('devnode', () => leo.startDevnode(), atV19);
    await time('devnode deploy', () => leo.deploy(), deployed);
    await time('nothing', () => leo.deploy(), deployed);
    leo.changeRegistry();
    await time('upgrade', () => leo.upgrade(), upgraded);
  } finally {
    await leo.stop();
  }
}

async function oursOnDevnode() {
  emptyTheCache();
  await timeFreshStart('fresh devnode with five programs, the first time', '--deploy .', deployed);
  await timeFreshStart('fresh devnode with five programs, repeated', '--deploy .', deployed);
  const cwd = newWorkspace();
  try {
    await time('devnode ready at V19, warm', () => cli(cwd, 'start --detach'), atV19);
    await builderIdle(cwd);
    await time('five programs onto a running devnode', () => cli(cwd, 'deploy'), deployed);
    await time('deploy with nothing to do', () => cli(cwd, 'deploy'), deployed);
    await time('one upgrade on the devnode', () => cli(cwd, 'upgrade upgrades/venue_registry'), upgraded);
  } finally {
    await cli(cwd, 'stop');
  }
}

async function leoOnValidators(leo, withRestart) {
  try {
    await time('validators', () => leo.startValidators(22), atV19);
    await time('validators deploy', () => leo.deploy(), deployed);
    const last = await height();
    await time('stop', () => leo.stop(), silent);
    if (withRestart) await time('restart', () => leo.startValidators(last + 2), deployed);
  } finally {
    await leo.stop();
  }
}

async function oursOnValidators() {
  emptyTheCache();
  const cwd = newWorkspace();
  try {
    await time('4 validators ready at V19, the first time', () => cli(cwd, 'start --detach --validators 4'), atV19);
    await builderIdle(cwd);
    await time('five programs onto 4 validators', () => cli(cwd, 'deploy'), deployed);
    const last = await height();
    await time('4 validators: stop', () => cli(cwd, 'stop'), silent);
    await time(
      '4 validators: start again, to the next block',
      () => cli(cwd, 'start --detach'),
      async () => assert((await height()) > last),
    );
  } finally {
    await cli(cwd, 'stop');
  }
  await timeFreshStart('4 validators ready at V19, warm', '--validators 4', atV19);
  await timeFreshStart('(filling the cache)', '--validators 4 --deploy .', deployed);
  await timeFreshStart('fresh 4 validators with five programs, repeated', '--validators 4 --deploy .', deployed);
}

function printTable() {
  console.log('| Work | Ours, s | Leo, s | Ratio | Target | |\n|---|---|---|---|---|---|');
  for (const [name, target, parts] of TARGETS.filter(([each]) => timings.has(each))) {
    const ours = timings.get(name);
    const theirs = timings
      .get(parts[0])
      .map((_, round) => parts.reduce((sum, part) => sum + timings.get(part)[round], 0));
    const ratio = quantile(ours, 0.5) / quantile(theirs, 0.5);
    console.log(
      `| ${name} | ${spread(ours)} | ${spread(theirs)} | ${ratio.toFixed(3)} | ${Number(target.toFixed(3))} | ${ratio <= target ? 'met' : '**missed**'} |`,
    );
  }
  timings.clear();
}

export async function compareOnDevnode(leoBinary, rounds) {
  for (let round = 0; round < rounds; round++) {
    await leoOnDevnode(new Leo(leoBinary));
    await oursOnDevnode();
  }
  printTable();
}

/** Leo's restart takes five minutes, so it is timed in the first round only. */
export async function compareOnValidators(leoBinary, rounds) {
  for (let round = 0; round < rounds; round++) {
    await leoOnValidators(new Leo(leoBinary), round === 0);
    await oursOnValidators();
  }
  printTable();
}
