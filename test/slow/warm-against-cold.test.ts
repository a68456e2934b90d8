import fc from 'fast-check';
import { expect, test } from 'vitest';
import { program } from '../support/programs.js';
import { ACCOUNTS, rest, sandbox, summary } from '../support/sandbox.js';

/** Seeded kinds of chain, beyond the known ones. */
const MIXES = Number(process.env.WARM_MIXES ?? 1);
const SEED = 20_26;
const NAMED = ACCOUNTS[9].address;
const TIMER = '--block-time 0.1';

const FILES = {
  'first.aleo': program('first_program'),
  'owned.aleo': program('owned_program', { guard: [`assert.neq program_owner ${NAMED}`] }),
  'old.aleo': program('old_program', { guard: null }),
  // Its name costs more than an account has, so there is a top-up.
  'costly.aleo': program('cat'),
};
const IDS = ['first_program', 'other_name', 'owned_program', 'old_program', 'cat'];

const RENAMED = '--deploy first.aleo --rename first_program=other_name --consensus-heights v19=30';
/** In this order, each once left a chain in the cache that the next start took for its own. */
const KNOWN = [
  { chain: `${RENAMED} --skip first_program`, blocks: TIMER, owner: 1 },
  { chain: RENAMED, blocks: TIMER, owner: 1 },
  { chain: RENAMED, blocks: '', owner: 1 },
];

const blockModes = fc.constantFrom('', TIMER, '--manual-blocks');
const chains = fc.record({
  owner: fc.constantFrom(1, 2),
  chain: fc
    .tuple(
      fc.shuffledSubarray(Object.keys(FILES)).map((files) => files.map((file) => `--deploy ${file}`).join(' ')),
      fc.constantFrom('', '--rename first_program=other_name'),
      fc.constantFrom('', '--skip first_program', '--skip other_name', '--skip old_program'),
      fc.constantFrom('', `--substitute ${NAMED}=owner`, `--substitute ${NAMED}=2`),
      fc.constantFrom('', '--consensus-heights v19=30', '--consensus-heights v9=24', '--consensus-version 17'),
    )
    .map((flags) => flags.join(' ')),
});

/** Each kind of chain twice, with any way to make blocks, in random order. */
function randomMixes() {
  const mixes = fc
    .sample(fc.tuple(chains, blockModes, blockModes), { seed: SEED, numRuns: MIXES })
    .flatMap(([chain, ...modes]) => modes.map((blocks) => ({ ...chain, blocks })));
  return fc.sample(fc.shuffledSubarray(mixes, { minLength: mixes.length }), { seed: SEED, numRuns: 1 })[0];
}

test('a warm start gives the chain of a cold one', { timeout: 480_000 + MIXES * 120_000 }, async () => {
  const box = sandbox().withOwnCache().write(FILES);

  async function observe({ chain, blocks, owner }, more = '') {
    box.write({ 'devnet.yaml': `accounts: { owner: ${owner} }` });
    const flags = `start --detach --clear-storage --no-warm-builder ${chain} ${blocks} ${more}`;
    const started = await box.json(flags.trim().split(/ +/));
    const { endpoint, height, consensusVersion, consensusHeights } = started;
    const net = await box.open();
    const programs = {};
    for (const id of IDS) {
      const edition = await net.edition(id);
      if (edition !== null) programs[id] = [edition, await rest(endpoint, `program/${id}.aleo`)];
    }
    const landedIn = [];
    for (const { transactionId } of started.programs.filter((each) => each.transactionId)) {
      const block = await rest(endpoint, `block/${await rest(endpoint, `find/blockHash/${transactionId}`)}`);
      landedIn.push(block.header.metadata.height);
    }
    const balances = (await net.accounts()).map(({ index, balance }) => `${index} ${balance}`);
    await net.stop();
    const reports = started.programs.map((each) => ({ ...each, transactionId: Boolean(each.transactionId) }));
    return {
      from: started.from,
      plan: summary(started),
      seen: { programs, landedIn, balances, reports, consensusHeights },
      tip: { height, consensusVersion },
    };
  }

  const colds = new Map();
  const starts = [];
  for (const mix of [...KNOWN, ...randomMixes()]) {
    const kind = `${mix.chain} ${mix.owner}`;
    const warm = await observe(mix);
    starts.push(warm);
    // A start that found nothing in the cache is a cold one.
    if (warm.from === 'genesis' && mix.blocks === '' && !colds.has(kind)) colds.set(kind, warm);
    if (!colds.has(kind)) colds.set(kind, await observe({ ...mix, blocks: '' }, '--cold'));

    expect(warm.seen, JSON.stringify(mix)).toEqual(colds.get(kind).seen);
    if (mix.blocks !== TIMER) expect(warm.tip, JSON.stringify(mix)).toEqual(colds.get(kind).tip);
  }
  expect(starts[2]).toMatchObject({
    from: 'cache',
    plan: ['other_name.aleo deploy 0'],
    tip: { height: 23, consensusVersion: 18 },
  });
  expect(starts[2].seen.balances[0]).toMatch(/^0 \d+$/);
});
