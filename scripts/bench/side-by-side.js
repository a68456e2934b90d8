import assert from 'node:assert';
import { builderIdle, cli, emptyTheCache, newWorkspace, rest, until } from '../lib/workbench.js';
import { ENDPOINT, Leo } from './leo.js';
import { printTable, time } from './timings.js';

const PROGRAMS = ['release_council', 'venue_registry', 'ticket_issuer', 'ticket_pricing', 'box_office'];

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

const height = () => rest(ENDPOINT, 'block/height/latest');
const atV19 = async () => assert.ok((await rest(ENDPOINT, 'consensus_version')) >= 19);
const deployed = () =>
  Promise.all(
    PROGRAMS.map(async (name) => assert.equal(await rest(ENDPOINT, `program/${name}.aleo/latest_edition`), 0)),
  );
const upgraded = async () => assert.equal(await rest(ENDPOINT, 'program/venue_registry.aleo/latest_edition'), 1);
const stillAt = (last) => async () => assert.equal(await height(), last);
const past = (last) => () => Promise.all([deployed(), until(async () => (await height()) > last, 1)]);
const silent = () => assert.rejects(height());

/** Times a `start`, whose chain must have come `from` where the row says. */
function timeStart(name, cwd, flags, from, verify) {
  const start = async () => assert.equal((await cli(cwd, `start --detach ${flags}`.trim())).from, from);
  return time(name, start, verify);
}

async function inNewWorkspace(work) {
  const cwd = newWorkspace();
  try {
    await work(cwd);
  } finally {
    await cli(cwd, 'stop');
  }
}

function timeFreshStart(name, flags, from, verify) {
  return inNewWorkspace((cwd) => timeStart(name, cwd, flags, from, verify));
}

async function leoOnDevnode(leo) {
  try {
    await time('devnode', () => leo.startDevnode(), atV19);
    await time('devnode deploy', () => leo.deploy(), deployed);
    await time('nothing', () => leo.deploy(), stillAt(await height()));
    leo.changeRegistry();
    await time('upgrade', () => leo.upgrade(), upgraded);
  } finally {
    await leo.stop();
  }
}

async function oursOnDevnode() {
  emptyTheCache();
  await timeFreshStart('fresh devnode with five programs, the first time', '--deploy .', 'genesis', deployed);
  await timeFreshStart('fresh devnode with five programs, repeated', '--deploy .', 'cache', deployed);
  await inNewWorkspace(async (cwd) => {
    await timeStart('devnode ready at V19, warm', cwd, '', 'cache', atV19);
    await builderIdle(cwd);
    await time('five programs onto a running devnode', () => cli(cwd, 'deploy'), deployed);
    await time('deploy with nothing to do', () => cli(cwd, 'deploy'), stillAt(await height()));
    await time('one upgrade on the devnode', () => cli(cwd, 'upgrade upgrades/venue_registry'), upgraded);
  });
}

async function leoOnValidators(leo, withRestart) {
  try {
    await time('validators', () => leo.startValidators(), atV19);
    await time('validators deploy', () => leo.deploy(), deployed);
    await time('stop', () => leo.stop(), silent);
    if (withRestart) await time('restart', () => leo.restartValidators(), deployed);
  } finally {
    await leo.stop();
  }
}

async function oursOnValidators() {
  emptyTheCache();
  await inNewWorkspace(async (cwd) => {
    await timeStart('4 validators ready at V19, the first time', cwd, '--validators 4', 'genesis', atV19);
    await builderIdle(cwd);
    await time('five programs onto 4 validators', () => cli(cwd, 'deploy'), deployed);
    await time('4 validators: stop', () => cli(cwd, 'stop'), silent);
    const last = (await cli(cwd, 'status')).height;
    await timeStart('4 validators: start again, to the next block', cwd, '', 'stored', past(last));
  });
  await timeFreshStart('4 validators ready at V19, warm', '--validators 4', 'cache', atV19);
  await inNewWorkspace((cwd) => cli(cwd, 'start --detach --validators 4 --deploy .'));
  await timeFreshStart(
    'fresh 4 validators with five programs, repeated',
    '--validators 4 --deploy .',
    'cache',
    deployed,
  );
}

export async function compareOnDevnode(leoBinary, rounds) {
  for (let round = 0; round < rounds; round++) {
    await leoOnDevnode(new Leo(leoBinary));
    await oursOnDevnode();
  }
  printTable(TARGETS);
}

/** Leo's restart takes many minutes, so it is timed in the first round at most. */
export async function compareOnValidators(leoBinary, rounds, withRestart) {
  for (let round = 0; round < rounds; round++) {
    await leoOnValidators(new Leo(leoBinary), withRestart && round === 0);
    await oursOnValidators();
  }
  printTable(TARGETS);
}
