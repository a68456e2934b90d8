import { expect, test } from 'vitest';
import { program } from '../support/programs.js';
import { ACCOUNTS, rest, sandbox } from '../support/sandbox.js';
import { watching } from '../support/watching.js';

const NAMED = ACCOUNTS[9].address;
const NAMING = program('naming_program', {
  body: `function named:\n    is.eq self.signer ${NAMED} into r0;\n    output r0 as boolean.public;\n\n`,
});
const settings = (account, more = '') => ({
  'devnet.yaml': `deploy: [app]\nsubstitute: { ${NAMED}: ${account} }\n${more}`,
});

test('run --watch takes up a saved devnet.yaml, on a new network where it must', async () => {
  const box = sandbox().write({
    ...settings(1),
    'app/naming_program.aleo': NAMING,
    'look.mjs': `import { writeFileSync } from 'node:fs';
const get = async (path) => (await fetch(process.env.ENDPOINT + '/testnet/' + path)).json();
writeFileSync('seen.json', JSON.stringify([await get('program/naming_program.aleo'), process.env.CONSENSUS_VERSION_HEIGHTS]));`,
  });
  const { next } = watching(box, ['run', '--watch', '--json', '--', process.execPath, 'look.mjs']);
  const seen = async () => {
    expect(await next()).toMatchObject({ exitCode: 0 });
    return JSON.parse(box.read('seen.json'));
  };
  expect(await seen()).toEqual([expect.stringContaining(ACCOUNTS[1].address), expect.not.stringMatching(/,30\b/)]);
  box.write(settings(2));
  expect((await seen())[0]).toContain(ACCOUNTS[2].address);
  box.write(settings(2, 'consensusHeights: [broken'));
  expect((await next()).error.message).toContain('devnet.yaml');
  box.write(settings(2, 'consensusHeights: v19=30'));
  expect(await seen()).toEqual([expect.stringContaining(ACCOUNTS[2].address), expect.stringMatching(/,30\b/)]);
});

test('start --watch applies what shapes the programs, and fails the round for what shapes the network', async () => {
  const box = sandbox().write({ ...settings(1), 'app/naming_program.aleo': NAMING });
  const { next } = watching(box, 'start --watch --json');
  const { endpoint } = await next();
  expect((await next()).error).toBeUndefined();

  box.write(settings(2, 'blockTime: 1'));
  expect((await next()).error).toMatchObject({
    code: 'SETTINGS_MISMATCH',
    message: expect.stringContaining('blockTime'),
  });
  box.write(settings(2));
  expect((await next()).error).toBeUndefined();
  expect(await rest(endpoint, 'program/naming_program.aleo')).toContain(ACCOUNTS[2].address);
});
