// A folder that holds all that a run makes, so that whatever it leaves behind is seen. It needs Linux's /proc.
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, readlinkSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Devnet } from '../../dist/index.js';

function describe(pid) {
  try {
    return { pid, cwd: readlinkSync(`/proc/${pid}/cwd`), command: readFileSync(`/proc/${pid}/cmdline`, 'utf8') };
  } catch {
    return [];
  }
}

class Arena {
  root = realpathSync(mkdtempSync(join(tmpdir(), 'soak-')));
  temporary = join(this.root, 'tmp');
  location = { cwd: this.root, storage: this.root, config: false };

  /** Lists the processes that work in the folder or name it. It does not trust the network's own record of them. */
  processes() {
    return readdirSync('/proc')
      .map(Number)
      .filter(Boolean)
      .flatMap(describe)
      .filter(({ cwd, command }) => cwd.startsWith(this.root) || command.includes(this.root));
  }

  /** A search that missed a running process would miss a leftover too. */
  assertSees({ nodes, supervisorPid, builderPid }) {
    const seen = this.processes().map(({ pid }) => pid);
    for (const pid of [supervisorPid, builderPid, ...nodes.map((node) => node.pid)].filter(Boolean))
      assert.ok(seen.includes(pid), `the search for leftovers does not find process ${pid}`);
  }

  assertNothingLeft() {
    assert.deepEqual(this.processes(), [], 'processes are left');
    assert.deepEqual(readdirSync(this.temporary), [], 'temporary files are left');
    const store = readdirSync(join(this.root, '.devnet'), { recursive: true });
    const strays = store.filter(
      (path) => !/^(\.gitignore|\.snapshots(\/[\w-]+\.snapshot)?|default(\/.*)?)$/.test(path),
    );
    assert.deepEqual(strays, [], 'the store holds more than the network and its snapshots');
    const kept = readdirSync(join(this.root, '.devnet/default'));
    assert.deepEqual(kept.sort(), ['chain', 'logs', 'network.json', 'supervisor.log'], 'the folder holds more');
  }
}

/** Does the work, stops the network, and checks that nothing is left. After a failure the folder stays, for its logs. */
export async function inArena(work) {
  const arena = new Arena();
  mkdirSync(arena.temporary);
  process.env.TMPDIR = arena.temporary;
  console.log(`The network is in ${arena.root}, which stays if the run fails.`);
  try {
    await work(arena);
  } finally {
    await (await Devnet.open(arena.location)).stop();
  }
  arena.assertNothingLeft();
  rmSync(arena.root, { recursive: true });
  console.log('No process and no temporary file is left.');
}
