import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { Devnet } from '../../dist/index.js';
import {
  builderIdle,
  CLI,
  cli,
  cpuSeconds,
  emptyTheCache,
  megabytes,
  newWorkspace,
  programTree,
  seconds,
  spread,
  TEMPLATES,
} from '../lib/workbench.js';

async function repeated(times, work) {
  const results = [];
  for (let round = 0; round < times; round++) results.push((await seconds(work)) * 1000);
  return `${spread(results, 0)} ms`;
}

async function withDetached(flags, work) {
  const cwd = newWorkspace();
  let status;
  const took = await seconds(async () => (status = await cli(cwd, `start --detach ${flags}`.trim())));
  try {
    await work(cwd, status, took);
  } finally {
    await cli(cwd, 'stop');
  }
}

export function measureCommands() {
  return withDetached('--validators 4 --no-warm-builder', async (cwd, { supervisorPid }) => {
    console.log(`status: ${await repeated(20, () => cli(cwd, 'status'))}`);
    console.log(`--help: ${await repeated(20, () => execa(process.execPath, [CLI, '--help']))}`);
    const name = 'venue_registry/venue_registry.aleo';
    console.log(`check on files: ${await repeated(5, () => cli(cwd, `check build/${name} upgrades/${name}`))}`);
    console.log(`check on workspaces: ${await repeated(5, () => cli(cwd, 'check . .'))}`);
    cpSync(join(TEMPLATES, 'sample/devnet.yaml'), join(cwd, 'devnet.yaml'));
    console.log(`status beside a devnet.yaml: ${await repeated(20, () => cli(cwd, 'status'))}`);
    const before = cpuSeconds(supervisorPid);
    await sleep(60_000);
    console.log(
      `Idle supervisor: ${megabytes(supervisorPid).toFixed(0)} MB, ${((cpuSeconds(supervisorPid) - before) / 0.6).toFixed(2)}% of a core`,
    );
  });
}

export async function measureValidators() {
  emptyTheCache();
  for (const validators of [4, 7, 10]) {
    for (const kind of ['first time', 'warm']) {
      await withDetached(`--validators ${validators} --no-warm-builder`, (_, { nodes }, took) => {
        const memory = nodes.reduce((sum, node) => sum + megabytes(node.pid), 0);
        console.log(`${validators} validators, ${kind}: ${took.toFixed(1)} s, ${memory.toFixed(0)} MB`);
      });
    }
  }
}

export async function measurePrograms() {
  for (const amount of [5, 50]) {
    await withDetached('', async (cwd) => {
      await builderIdle(cwd);
      const folder = programTree(amount);
      const took = await seconds(() => cli(cwd, `deploy ${folder}`));
      console.log(
        `Deploy of ${amount} programs: ${took.toFixed(1)} s, builder ${megabytes((await cli(cwd, 'status')).builderPid).toFixed(0)} MB`,
      );
      if (amount < 50) return;
      // One blocked program keeps the plan from being built, so that planning is all that is timed.
      const net = await Devnet.attach({ cwd });
      for (const size of [50, 500]) {
        const tree = programTree(size, `planned_${size}`);
        const plan = () =>
          net
            .deploy(tree, { skip: [`planned_${size}_${(size >> 1) - 1}`] })
            .catch((error) => error.details.programs[size - 1].id);
        console.log(`Plan of ${size} programs: ${await repeated(3, plan)}`);
      }
    });
  }
}
