// `npm start`: the main job on the sample workspace, in a folder that is removed afterwards.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const cli = fileURLToPath(new URL('../bin/run.js', import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), 'aleo-devnet-demo-'));
const env = { ...process.env, ALEO_DEVNET_STORAGE: cwd };
const NEXT_VERSION = 'upgrades/venue_registry/venue_registry.aleo';

const STEPS = [
  { line: 'init' },
  { line: 'start --detach --cold --deploy .' },
  { line: 'execute venue_registry open_venue 1u32 5u32' },
  {
    line: `upgrade ${NEXT_VERSION} --as 1`,
    exitCode: 1,
    note: 'not the admin, so it is blocked before any fee is paid',
  },
  { line: `upgrade ${NEXT_VERSION}` },
  { line: 'view venue_registry seats_left 1u32' },
];

function run({ line, exitCode = 0, note }) {
  console.log(`\n$ aleo-devnet ${line}${note ? `   # ${note}` : ''}`);
  return spawnSync(process.execPath, [cli, ...line.split(' ')], { cwd, env, stdio: 'inherit' }).status === exitCode;
}

// Ctrl+C reaches the command that is running; this process stays to clear up.
process.on('SIGINT', () => undefined);
const passed = STEPS.every(run);
run({ line: 'stop' });
rmSync(cwd, { recursive: true });
process.exitCode = passed ? 0 : 1;
