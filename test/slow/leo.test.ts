import { execa } from 'execa';
import { expect, test } from 'vitest';
import { CLI, sandbox } from '../support/sandbox.js';
import { standInTools } from '../support/stand-ins.js';

/** Like Leo, it takes exactly one height for each of its versions. It prints them, and its arguments. */
const leoWith = (versions) => `[ "$1" = --version ] && echo 'leo 4.4.9' && exit
[ "$2" = devnet ] && CONSENSUS_VERSION_HEIGHTS=0
if [ "$(echo "$CONSENSUS_VERSION_HEIGHTS" | tr , '\\n' | wc -l)" != ${versions} ]; then
  echo 'expected exactly ${versions} consensus heights (one per consensus version)' >&2; exit 1
fi
echo "$CONSENSUS_VERSION_HEIGHTS $*"`;

const HEIGHTS = '0,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,50';
const BOTH_TOOLS = `leo deploy 'a $b' && echo "$CONSENSUS_VERSION_HEIGHTS"`;

function expectBothServed(stdout, versions) {
  const [leo, sdk] = stdout.split('\n');
  expect(leo).toMatch(new RegExp(`^${HEIGHTS}(,\\d{10}){${versions - 19}} deploy a \\$b$`));
  expect(sdk).toBe(HEIGHTS);
}

test("inside `run`, Leo gets its number of heights, and a script beside it the SDK's", async () => {
  const box = sandbox();
  box.env.PATH = standInTools(box, { leo: leoWith(22) });
  const flags = ['--no-warm-builder', '--consensus-heights', 'v19=50'];
  expectBothServed((await box.spawn(['run', ...flags, '--', 'sh', '-c', BOTH_TOOLS])).stdout, 22);
});

test('`env` serves each Leo, however often it is evaluated', async () => {
  const box = sandbox();
  await box.json('start --detach --no-warm-builder --consensus-heights v19=50');
  for (const versions of [19, 21, 22]) {
    box.env.PATH = standInTools(box, { leo: leoWith(versions) });
    const twice = 'eval "$("$CLI" env)"; first=$PATH; eval "$("$CLI" env)"; [ "$first" = "$PATH" ]';
    const { stdout } = await execa('sh', ['-ec', `${twice}; ${BOTH_TOOLS}`], {
      cwd: box.dir,
      env: { ...box.env, CLI },
    });
    expectBothServed(stdout, versions);
    expect('PATH' in (await box.json('env'))).toBe(versions !== 19);
  }
});

test.each([
  [leoWith(22), 'ok', '4.4.9, 22 consensus versions'],
  [leoWith(14), 'warning', 'our chains have 19'],
  ['exit 1', 'warning', 'does not say how many'],
])('doctor says whether Leo fits %#', async (leo, status, detail) => {
  const box = sandbox();
  const { checks } = await box.json('doctor', 0, { env: { PATH: standInTools(box, { leo }) } });
  expect(checks).toContainEqual(
    expect.objectContaining({ name: 'leo', status, detail: expect.stringContaining(detail) }),
  );
});
