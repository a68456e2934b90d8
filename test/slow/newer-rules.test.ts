// What plans say of V20 to V22 without such an engine. `test/newer` holds the same against Leo's devnode.
import { beforeAll, expect, test } from 'vitest';
import { dice, failureOfProof, manyMappings, OVERSIZED, verifying } from '../support/newer-programs.js';
import { program } from '../support/programs.js';
import { serve } from '../support/public-api.js';
import { failureOf, sharedSandbox } from '../support/sandbox.js';

const box = sharedSandbox();
const LEO = expect.stringContaining('--engine leo');
let net;

beforeAll(async () => {
  net = await box.start();
});

/** Our empty devnode, as a chain that says it is at a later version. */
async function chainAt(version) {
  const { endpoint } = await net.status();
  return serve(async ({ url }, response) => {
    if (url.endsWith('/version')) return response.writeHead(404).end();
    if (url.endsWith('/consensus_version')) return response.end(String(version));
    if (url.endsWith('/block/height/latest')) return response.end('100');
    const answer = await fetch(endpoint + url);
    response.writeHead(answer.status).end(await answer.text());
  });
}

async function planOf(files, version, options) {
  const paths = Object.keys(files).map((name) => box.write(files).path(name));
  return net.deploy(paths, { dryRun: true, endpoint: version && (await chainAt(version)), ...options });
}

const FILES = { 'many.aleo': manyMappings(40), 'oversized.aleo': OVERSIZED, 'dice.aleo': dice('plain') };

test('on V19, what needs a later version names the leo engine, and what public networks refuse is a warning', async () => {
  const [many, oversized, usual] = (await planOf(FILES)).programs;
  expect(many).toMatchObject({
    action: 'blocked',
    reasons: [expect.stringContaining('40 mappings, and V19 allows 31')],
    suggestions: [expect.stringMatching(/V22.*--engine leo/), 'split the program in two'],
  });
  expect(oversized).toMatchObject({
    action: 'deploy',
    warnings: [expect.stringMatching(/since V20: .*oversized.aleo:5: /)],
  });
  expect(usual.warnings.join()).not.toContain('Public networks');
  expect((await failureOf(net.advance({ toVersion: 22 }))).suggestions).toContainEqual(LEO);
  expect((await box.error('start --name other --consensus-version 22', 2)).suggestions).toEqual([LEO]);
});

test('a proof of the old versions is warned of, and one of the new version names the leo engine', async () => {
  const { programs } = await net.deploy(
    box.write({ 'proofs/2.aleo': verifying(2), 'proofs/3.aleo': verifying(3) }).path('proofs'),
  );
  expect(programs.map(({ warnings }) => warnings)).toEqual([[expect.stringContaining('Since V21')], [LEO]]);
  expect(await failureOfProof(net, programs[1])).toMatchObject({ code: 'TRANSACTION_REJECTED', suggestions: [LEO] });
});

test('against V22, forty mappings pass and are priced, an oversized type is blocked, and a draw costs more', async () => {
  const [before, after] = [await planOf({ 'dice.aleo': FILES['dice.aleo'] }, 17), await planOf(FILES, 22)];
  const [many, oversized, drawing] = after.programs;
  expect(many).toMatchObject({ action: 'deploy', fee: expect.any(Number), warnings: [] });
  expect(oversized).toMatchObject({ action: 'blocked', reasons: [expect.stringContaining('from V20 on 1048572')] });
  // V22 prices a deployment as V17 did, but for the draw in its constructor.
  expect(drawing.fee - before.programs[0].fee).toBe((3152 - 1000) * 100);
  expect(after.release.caveats.join()).not.toContain('knows rules');
});

test('every plan for a chain beyond the table says so, also one with nothing to send', async () => {
  const { release } = await planOf({ 'plain.aleo': program('plain_program') }, 23, { skip: ['plain_program.aleo'] });
  expect(release.caveats).toEqual(['The chain is at V23, and the plan knows rules and fees up to V22']);
});
