// Kills the network's processes, and brings the network back as its user would.
import { setTimeout as sleep } from 'node:timers/promises';
import { Devnet } from '../../../dist/index.js';
import { until } from '../../lib/workbench.js';
import { throughCommand } from './performing.js';

const isNode = ({ command }) => command.includes('--socket-addr');
const VICTIMS = {
  node: (each) => isNode(each) && each.cwd.endsWith('/chain/devnode'),
  spare: (each) => isNode(each) && each.cwd.includes('/scratch/'),
  builder: ({ command }) => command.includes('builder/main.js'),
  supervisor: ({ command }) => command.includes('supervisor/main.js'),
};

/** Gives false if there was no such process. */
export async function kill(arena, victim, dice) {
  const found = dice.pick(arena.processes().filter(VICTIMS[victim]));
  if (!found) return false;
  try {
    process.kill(found.pid, 'SIGKILL');
  } catch (error) {
    if (error.code === 'ESRCH') return false;
    throw error;
  }
  await until(() => !arena.processes().some(({ pid }) => pid === found.pid), 30);
  return true;
}

/** Some starts follow one that was itself killed. */
export async function startAgain(arena, dice, tally) {
  if (dice.chance(0.4)) {
    const killing = AbortSignal.timeout(200 + dice.below(2000));
    const { wasKilled, error } = await throughCommand(arena, { command: ['start', '--detach'] }, killing);
    if (error) throw new Error(`The start ended with ${error.code}: ${error.message}`);
    if (wasKilled) tally.add('kill of a start');
  }
  await Devnet.start({ ...arena.location, signal: AbortSignal.timeout(100_000) });
}

/** Gives the status once the node answers. A node that keeps dying is given up on, and must be started by hand. */
export async function awaitNode(net, tally) {
  for (const deadline = Date.now() + 60_000; ; await sleep(100)) {
    const status = await net.status();
    const [node] = status.nodes;
    if (status.state === 'ready' && node.height !== null) return status;
    if (Date.now() > deadline) throw new Error(`The network does not come back: ${JSON.stringify(status)}`);
    if (node.state !== 'failed') continue;
    if (!/times in a row/.test(node.lastFailure)) throw new Error(`The node stays down: ${node.lastFailure}`);
    tally.add('start of a node after a crash loop');
    await net.node(node.name).start();
  }
}
