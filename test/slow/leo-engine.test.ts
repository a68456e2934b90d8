// CI has no time to build Leo. Its stand-in runs the real devnode, which has the versions of Leo 4.4.2.
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { listEngines } from '../../dist/index.js';
import { describeLeoEngine } from '../support/leo-engine.js';
import { sandbox, sharedSandbox } from '../support/sandbox.js';
import { standInTools } from '../support/stand-ins.js';

const [{ path: DEVNODE }] = await listEngines();
const leoOf = (version) => `[ "$1" = --version ] && exec echo leo ${version}
[ "$1" = -q ] && shift || cat ../../../../.env
case $1 in devnode) shift; exec '${DEVNODE}' "$@";; devnet) echo 'expected exactly 19 consensus heights';; esac`;

describe('with a Leo', () => {
  const tools = sharedSandbox();
  beforeAll(() => void vi.stubEnv('PATH', standInTools(tools, { leo: leoOf('4.4.2') })));
  afterAll(() => void vi.unstubAllEnvs());
  describeLeoEngine(19);
});

test('without Leo, or with one that is too old, a start says what to install', async () => {
  const box = sandbox();
  expect(await box.error('start --engine leo')).toMatchObject({
    code: 'ENGINE_NOT_FOUND',
    suggestions: [expect.stringContaining('cargo install'), expect.stringContaining('--engine devnode')],
  });
  const env = { PATH: standInTools(box, { leo: leoOf('3.5.0') }) };
  expect((await box.error('start --engine leo', 1, { env })).message).toContain('4.4 or later, and yours is 3.5.0');
  // A shim's file stays as it is when it begins to run another version.
  const shim = { PATH: standInTools(box, { leo: leoOf('$VERSION') }) };
  for (const VERSION of ['4.4.1', '4.4.2'])
    expect((await box.json('engine install leo', 0, { env: { ...shim, VERSION } })).version).toBe(VERSION);
  expect((await box.json('list')).networks).toEqual([]);
});
