import { expect, test } from 'vitest';
import { check } from '../../dist/index.js';
import { baseModel, IMPORTS, MUTATIONS, printModel, recipes } from '../support/mutations.js';
import { program } from '../support/programs.js';
import { sandbox } from '../support/sandbox.js';

const PAIRS = Number(process.env.DIFFERENTIAL_PAIRS ?? 0);
const SEED = 20_26;
/** Accepted changes pile up, and larger programs take longer to build. */
const PAIRS_PER_PROGRAM = 20;

test("our verdict on an upgrade is the devnode's", { timeout: 480_000 + PAIRS * 10_000 }, async () => {
  const box = sandbox().write(Object.fromEntries(IMPORTS.map((name) => [`imported/${name}.aleo`, program(name)])));
  await using net = await box.start({ deploy: ['imported'] });
  const tally = { accepted: 0, refused: 0 };
  let onChain;

  for (const [index, names] of recipes(PAIRS, SEED).entries()) {
    if (index % PAIRS_PER_PROGRAM === 0) {
      onChain = baseModel(`mutated_program_${index}`);
      await net.deploy(box.write({ 'old/main.aleo': printModel(onChain) }).path('old/main.aleo'));
    }
    const next = structuredClone(onChain);
    for (const name of names) MUTATIONS[name](next, index);
    box.write({ 'old/main.aleo': printModel(onChain), 'new/main.aleo': printModel(next) });
    if (printModel(next) === printModel(onChain)) continue;

    const offline = await check(box.path('old/main.aleo'), box.path('new/main.aleo'));
    const { programs, code } = await net
      .upgrade('new/main.aleo', { force: true })
      .catch((error) => ({ ...error.details, code: error.code }));
    const accepted = programs[0].status === 'accepted';

    const context = `${names.join(' + ')}\n${printModel(next)}`;
    expect(code, context).toBe(accepted ? undefined : 'TRANSACTION_INVALID');
    expect(offline.compatible, context).toBe(accepted);
    expect(programs[0].reasons.length === 0, context).toBe(accepted);
    tally[accepted ? 'accepted' : 'refused']++;
    if (accepted) onChain = next;
  }
  console.info(`${tally.accepted} accepted and ${tally.refused} refused, all as predicted`);
  expect(Math.min(tally.accepted, tally.refused)).toBeGreaterThanOrEqual(15);
});
