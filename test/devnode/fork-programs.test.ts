import { existsSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parseProgram, printProgram } from '../../src/aleo/bytecode/program.js';
import { OWNERS_MAPPING, unwrapped, wrapped } from '../../src/aleo/upgrade/wrapping.js';
import { needsWrapping } from '../../src/fork/origin-programs.js';
import { program } from '../support/programs.js';
import { publicFront } from '../support/public-api.js';
import { ACCOUNTS, failureOf, sharedSandbox, summary } from '../support/sandbox.js';

const ADMIN = ACCOUNTS[3].address;
const mapping = (name, key, value) => `mapping ${name}:\n    key as ${key}.public;\n    value as ${value}.public;\n\n`;

/** Its admin is in its state, as a stablecoin's is. */
const vault = (version) =>
  program('forked_vault', {
    imports: ['forked_library'],
    body: mapping('admins', 'boolean', 'address'),
    guard: [
      'is.eq edition 0u16 into r0',
      'branch.eq r0 false to later',
      `assert.eq program_owner ${ADMIN}`,
      'set program_owner into admins[true]',
      'position later',
      'get admins[true] into r1',
      'assert.eq program_owner r1',
    ],
    version,
  });
const LIBRARY = program('forked_library', { guard: ['assert.eq edition 0u16'] });

describe('wrapping', () => {
  const guarded = (...guard) => parseProgram(program('guarded', { guard }), 'guarded.aleo');

  test.each([
    [false, ['assert.eq edition 0u16']],
    [false, ['branch.eq edition 0u16 to end', 'get sums[true] into r0', 'assert.eq checksum r0', 'position end']],
    [true, [`assert.eq program_owner ${ADMIN}`]],
    [true, ['contains owners[guarded.aleo/program_owner] into r0']],
    [true, ['set 1u8 into counts[true]']],
    [true, ['lt block.height 1000u32 into r0', 'assert.eq r0 true']],
    [true, ['assert.neq edition 0u16']],
  ])('is %s for %j', (expected, guard) => expect(needsWrapping(guarded(...guard))).toBe(expected));

  test('renumbers registers wherever they stand, and can be undone', () => {
    const original = guarded(
      'get r1.aleo/owners[program_owner] into r0',
      'get limits[r0.id] into r1',
      'assert.eq r1[0u32] r0.r1',
    );
    expect(wrapped(original).text).toContain(
      'get r1.aleo/owners[r0] into r1;\n    get limits[r1.id] into r2;\n    assert.eq r2[0u32] r1.r1;',
    );
    expect(unwrapped(wrapped(original)).text).toBe(printProgram(original));
  });
});

describe('a fork', () => {
  const box = sharedSandbox();
  let origin, endpoint, front, net;
  const settings = {
    name: 'fork',
    forkFile: 'fork.json',
    forkPrograms: ['forked_vault'],
    deploy: ['next/forked_vault.aleo', 'app.aleo'],
  };

  beforeAll(async () => {
    box.write({
      'origin/forked_library.aleo': LIBRARY,
      'origin/forked_vault.aleo': vault(1),
      'next/forked_vault.aleo': vault(2),
      'app.aleo': program('app_of_vault', { imports: ['forked_vault'] }),
      'own.aleo': program('own_program', { guard: [`assert.eq program_owner ${ACCOUNTS[0].address}`] }),
    });
    origin = await box.start({ name: 'origin' });
    await origin.deploy('origin/forked_vault.aleo', { as: 3 });
    ({ endpoint } = await origin.status());
    front = await publicFront(endpoint);
    net = await box.start({ ...settings, fork: front.url.replace('//', '//me:secret@') });
  });
  afterAll(() => front?.close());

  test("has the origin's programs, and leaves the project's versions for an upgrade", async () => {
    expect(summary(net.started)).toEqual(['forked_library.aleo deploy 0', 'forked_vault.aleo deploy 0']);
    expect((await net.status()).fork.programs).toEqual({
      'forked_library.aleo': { edition: 0, isWrapped: false },
      'forked_vault.aleo': { edition: 0, isWrapped: true },
    });
    const { stdout } = await box.spawn('status --name fork');
    expect(stdout).toContain(`Fork of: ${front.url}/testnet, kept in fork.json (2 programs)`);
    expect(await net.mapping('forked_vault', 'admins', true)).toBe(ADMIN);
    expect(summary(await net.upgrade('origin/forked_vault.aleo'))).toContain('forked_vault.aleo skip 0');
  });

  test('says how to get a program that it lacks, and that a wrapped checksum is not the real one', async () => {
    const { suggestions } = await failureOf(net.mapping('absent', 'admins', true));
    expect(suggestions.at(-1)).toContain('--fork-program absent.aleo');
    const warnings = [];
    const onProgress = (event) => event.type === 'warning' && warnings.push(event.message);
    await net.entries('forked_vault', OWNERS_MAPPING, { onProgress });
    await net.checksum('next/forked_vault.aleo', { onProgress });
    expect(warnings).toEqual([expect.stringContaining(await origin.checksum('next/forked_vault.aleo'))]);
  });

  test.each([
    [1, false],
    [2, true],
  ])("with its parts in another order, version %i differs from the origin's: %s", async (version, differs) => {
    const parsed = parseProgram(vault(version), 'forked_vault.aleo');
    const components = new Map([...parsed.components].reverse());
    box.write({ 'reordered/forked_vault.aleo': printProgram({ ...parsed, components }) });
    const messages = [];
    const onProgress = ({ message }) => messages.push(message);
    await box.start({ name: 'fork', deploy: ['reordered/forked_vault.aleo'], onProgress });
    expect(messages.join().includes('`aleo-devnet upgrade` sends your forked_vault.aleo')).toBe(differs);
  });

  test('refuses settings that do not fit', async () => {
    const messageOf = async (options) => (await failureOf(box.start(options))).message;
    expect(await messageOf({ name: 'new', fork: new URL(endpoint).host })).toMatch(/add http:\/\//);
    expect(await messageOf({ name: 'origin', fork: front.url })).toMatch(/is no fork/);
    expect(await messageOf({ name: 'fork', fork: endpoint })).toMatch(/is a fork of .*, not of/);
    expect(await messageOf({ name: 'new', forkPrograms: ['forked_vault'] })).toMatch(/needs a fork/);
    expect(await messageOf({ name: 'new', fork: front.url, from: endpoint })).toMatch(/from its origin/);
    expect(await messageOf({ name: 'new', fork: front.url, forkPrograms: ['nowhere'] })).toMatch(
      /is not at the fork's/,
    );
    expect(await messageOf({ name: 'new', fork: front.url, runtime: 'swarm' })).toMatch(/writes to ledgers/);
    expect((await failureOf(origin.upgrade('own.aleo', { impersonate: ADMIN }))).suggestions[0]).toMatch(
      /--substitute/,
    );
  });

  test('is upgraded by its real admin alone', async () => {
    const path = 'next/forked_vault.aleo';
    const entry = () => net.mapping('forked_vault', OWNERS_MAPPING, ACCOUNTS[0].address);
    // This is what a killed upgrade leaves. Its transaction is no real one, so sending it would fail.
    const transaction = { id: (await origin.deploy('own.aleo')).programs[0].transactionId };
    const inFlight = { format: 1, program: vault(2), owner: ACCOUNTS[0].address, impersonated: ADMIN, transaction };
    box.write({ '.devnet/fork/chain/in-flight.json': JSON.stringify(inFlight) });
    await net.set('forked_vault', OWNERS_MAPPING, ACCOUNTS[0].address, ADMIN);
    const refused = await failureOf(net.upgrade(path));
    expect(refused.suggestions).toEqual([expect.stringContaining(`--impersonate ${ADMIN}`)]);
    expect([await entry(), existsSync(box.path('.devnet/fork/chain/in-flight.json'))]).toEqual([null, false]);
    const forced = await failureOf(net.upgrade(path, { impersonate: ACCOUNTS[2].address, force: true }));
    expect(forced.details.programs.at(-1).status).toBe('rejected');

    const { programs } = await net.upgrade(settings.deploy, { impersonate: ADMIN });
    expect(summary({ programs })).toEqual(['forked_vault.aleo upgrade 1', 'app_of_vault.aleo deploy 0']);
    expect(programs[0]).toMatchObject({ impersonated: ADMIN, status: 'accepted' });
    expect(await entry()).toBeNull();
  });

  test('stays a fork in its snapshots', async () => {
    await net.snapshots.save('forked');
    expect((await failureOf(origin.snapshots.restore('forked'))).code).toBe('SNAPSHOT_MISMATCH');
    await using copy = await box.start({ name: 'copy', snapshot: 'forked' });
    expect((await copy.status()).fork).toEqual({ ...(await net.status()).fork, file: undefined });
  });

  test('starts warm from its file alone, and resumes without settings', async () => {
    front.requests.length = 0;
    const offline = await box.start({ ...settings, name: 'offline' });
    expect(offline.started.from).toBe('cache');
    await offline.stop();
    await using resumed = await box.start({ name: 'offline' });
    expect(await resumed.mapping('forked_vault', 'admins', true)).toBe(ADMIN);
    expect(front.requests).toEqual([]);
  });
});
