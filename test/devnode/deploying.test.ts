import { execa } from 'execa';
import { beforeAll, describe, expect, test } from 'vitest';
import { prerequisite } from '../support/prerequisite.js';
import { program } from '../support/programs.js';
import { deploymentsSince, expectResumesAfterKill } from '../support/resume.js';
import { ACCOUNTS, eventually, failureOf, rest, ROOT, sharedSandbox, summary } from '../support/sandbox.js';

const box = sharedSandbox();
const STRANGER = 'aleo1tm8mt8r96fnya58zz2ws43ud7e4q2guktfujj8ye6zzfrstjpyysakpmdu';
const events = [];
let net;

const notices = () =>
  events
    .splice(0)
    .flatMap((event) => event.message ?? [])
    .join('\n');
const file = (name, options) => box.write({ [`${name}/${name}.aleo`]: program(name, options) }).path(name);

beforeAll(async () => {
  // V15, whose syntax one test needs to lack, is a planned fork.
  net = await box.start({ consensusHeights: { v15: 28 }, onProgress: (event) => events.push(event) });
});

const refusedEarly = prerequisite(
  'the chain is ready before a planned fork, and a program that needs it is told where it starts',
  async () => {
    expect(await net.status()).toMatchObject({ height: 22, consensusVersion: 14 });
    const body = 'view peek:\n    add 1u8 1u8 into r0;\n    output r0 as u8.public;\n\n';
    const error = await failureOf(net.deploy(file('needs_a_view', { body })));
    expect(error.message).toContain('needs_a_view.aleo:3: it has a view, which V14 does not allow');
    expect(error.suggestions).toEqual(['V15 starts at block 28: run `aleo-devnet advance --to-version 15`']);
  },
);

const pastFork = prerequisite('advance reaches a planned fork', async () => {
  await refusedEarly();
  expect(await box.json('advance --to-version 19')).toMatchObject({ height: 32, consensusVersion: 19 });
  expect(await rest((await net.status()).endpoint, 'consensus_version')).toBe(19);
  expect(summary(await net.deploy('needs_a_view'))).toEqual(['needs_a_view.aleo deploy 0']);
});

describe('resuming', () => {
  beforeAll(pastFork);

  test.each(['before', 'after'])('a deploy killed %s a broadcast pays no fee twice', (moment) =>
    expectResumesAfterKill(box, net, moment),
  );

  test('when the second of three is rejected, a rerun skips what landed', async () => {
    const drawn = (wanted) => ['rand.chacha into r0 as field', `assert.${wanted} r0 0field`];
    const write = (wanted) =>
      box.write({
        'three/a.aleo': program('three_first'),
        'three/b.aleo': program('three_second', { imports: ['three_first'], guard: drawn(wanted) }),
        'three/c.aleo': program('three_third', { imports: ['three_second'] }),
      });
    const { height } = await net.status();

    write('eq');
    const error = await failureOf(net.deploy('three'));
    expect(error.code).toBe('TRANSACTION_REJECTED');
    expect(error.details.programs.map(({ status, unjudged }) => [status, unjudged])).toEqual([
      ['accepted', false],
      ['rejected', true],
      [null, false],
    ]);

    write('neq');
    await net.deploy('three');
    expect(await deploymentsSince(net, height)).toEqual([
      'three_first.aleo accepted',
      'three_second.aleo rejected',
      'three_second.aleo accepted',
      'three_third.aleo accepted',
    ]);
  });
});

describe('before anything is paid', () => {
  beforeAll(pastFork);

  test('a dry run gives the fee that the chain then takes', async () => {
    const balance = async () => (await net.accounts())[2].balance;
    const [before, planned] = [await balance(), await net.deploy(file('priced_ahead'), { as: 2, dryRun: true })];
    expect(await net.edition('priced_ahead')).toBeNull();
    await net.deploy('priced_ahead', { as: 2 });
    expect(before - (await balance())).toBe(planned.programs[0].fee);
  });

  test('an ill-typed program stops the deploy before its imports are sent', async () => {
    box.write({
      'typed/a.aleo': program('well_typed'),
      'typed/b.aleo': program('badly_typed', { imports: ['well_typed'] }).replace('1u32 into', '1u64 into'),
    });
    expect(await failureOf(net.deploy('typed'))).toMatchObject({
      code: 'INVALID_PROGRAM',
      message: expect.stringContaining('badly_typed.aleo'),
    });
    expect(await net.edition('well_typed')).toBeNull();
  });

  test('a missing import and a cycle send nothing', async () => {
    const { height } = await net.status();
    expect((await failureOf(net.deploy(file('lacks_import', { imports: ['nowhere'] })))).code).toBe('MISSING_IMPORT');
    box.write({ 'loop/a.aleo': program('a', { imports: ['b'] }), 'loop/b.aleo': program('b', { imports: ['a'] }) });
    expect((await failureOf(net.deploy('loop'))).code).toBe('IMPORT_CYCLE');
    expect((await net.status()).height).toBe(height);
  });

  test('a program without a constructor is blocked, with the way out', async () => {
    const error = await failureOf(net.deploy(file('too_old_for_it', { guard: null })));
    expect(error.code).toBe('PLAN_BLOCKED');
    expect(error.suggestions[0]).toContain('repeat its start with --clear-storage --deploy');
  });

  test("a stranger's admin address suggests --substitute, which swaps it in memory", async () => {
    file('someone_elses', { guard: [`assert.eq program_owner ${STRANGER}`] });
    expect((await failureOf(net.deploy('someone_elses'))).suggestions[0]).toContain(`--substitute ${STRANGER}=0`);
    await box.json(`deploy someone_elses --substitute ${STRANGER}=3 --as 3`);
    expect(await rest((await net.status()).endpoint, 'program/someone_elses.aleo')).toContain(ACCOUNTS[3].address);
    expect(box.read('someone_elses/someone_elses.aleo')).toContain(STRANGER);
  });
});

describe('paying', () => {
  beforeAll(pastFork);

  test('a short name shows its surcharge, and the account is topped up', async () => {
    notices();
    const [report] = (await net.deploy(file('abc'))).programs;
    expect(report).toMatchObject({ status: 'accepted', nameSurcharge: 9_999_999_000_000 });
    expect(report.fee - report.nameSurcharge).toBeLessThan(5_000_000);
    expect(notices()).toMatch(/Topped up account 0 with .* credits from account 49/);
  });

  test("the user's own account is stopped with its balance and the fee, until it is funded; its key is never printed", async () => {
    const script = "import { Account } from '@provablehq/sdk'; console.log(new Account().privateKey().to_string())";
    const key = (await execa(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT })).stdout;
    box.write({
      'own/.env': `PRIVATE_KEY=${key}\nENDPOINT=http://127.0.0.1:1\n`,
      'own/main.aleo': program('paid_by_user'),
    });
    const inProject = { cwd: box.path('own') };

    const refused = await box.json('deploy --as env:PRIVATE_KEY', 1, inProject);
    expect(refused.error).toMatchObject({
      code: 'INSUFFICIENT_FUNDS',
      message: expect.stringMatching(/costs [\d.]+ credits.* has 0$/),
    });
    await box.json(/aleo-devnet (.*)`/.exec(refused.error.suggestions[0])[1]);
    const paid = await box.json('deploy --as env:PRIVATE_KEY', 0, inProject);

    expect(paid.programs[0].status).toBe('accepted');
    expect(JSON.stringify([refused, refused.stderr, paid, paid.stderr])).not.toContain(key);
  });
});

test('a builder that dies is replaced', async () => {
  await pastFork();
  const { builderPid } = await net.status();
  process.kill(builderPid, 'SIGKILL');
  await eventually(async () => expect((await net.status()).builderPid).toBeNull());
  expect(await net.checksum('needs_a_view')).toMatch(/^\[(\d+u8(, )?){32}\]$/);
});
