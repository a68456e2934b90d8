import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ENGINE, sandbox } from '../support/sandbox.js';
import { LIBRARIES, printTraits, TRAITS } from '../support/traits.js';

/** Programs of two or three traits, for each consensus version. */
const MIXES = Number(process.env.DIFFERENTIAL_MIXES ?? 1);
/** The devnode makes these by itself. */
const FIRST_BLOCKS = ENGINE ? 25 : 22;
const SEED = 20_26;
const VERSIONS = [5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 19, ...(ENGINE ? [20, 21, 22] : [])];

function recipesAt(version) {
  const names = Object.keys(TRAITS);
  // What snarkVM refuses at every version would only hide the other traits of a mix.
  const mixable = names.filter((name) => TRAITS[name].at.some((each) => each < 19) && !TRAITS[name].costly);
  const mixes = fc.noBias(fc.shuffledSubarray(mixable, { minLength: 2, maxLength: 3 }));
  return [
    ...names.filter((name) => TRAITS[name].at.includes(version)).map((name) => [name]),
    ...fc.sample(mixes, { seed: SEED + version, numRuns: MIXES }),
  ];
}

/** Each version lasts as many blocks as its programs can take. At V8 a program is deployed twice. */
function heights() {
  const starts = [0, 1, 2, 3, 4];
  for (let version = 5; version < VERSIONS.at(-1); version++) {
    const programs = VERSIONS.includes(version) ? recipesAt(version).length : 0;
    starts.push(Math.max(starts.at(-1), FIRST_BLOCKS) + 6 + programs * (version === 8 ? 2 : 1));
  }
  return starts;
}

const outcomeOf = (deploying) =>
  deploying.then(
    ({ programs }) => ({ programs }),
    ({ code, message, details }) => ({ code, message, programs: details?.programs ?? [] }),
  );

test("our verdict on a new program is the devnode's", { timeout: 900_000 + MIXES * 100_000 }, async () => {
  const box = sandbox();
  for (const [name, text] of Object.entries(LIBRARIES))
    box.write({ [`libraries/${name}.aleo`]: text.replaceAll('SELF', `${name}.aleo`) });
  await using net = await box.start({ consensusHeights: heights() });
  await net.deploy('libraries');
  const tally = { accepted: 0, refused: 0, unbuildable: 0 };

  for (const version of VERSIONS) {
    if (version > 5) await net.advance({ toVersion: version });
    expect((await net.status()).consensusVersion).toBe(version);
    for (const [index, names] of recipesAt(version).entries()) {
      const traits = names.map((name) => TRAITS[name]);
      const text = printTraits(`trait_${version}_number_${index}`, traits, version);
      box.write({ 'main.aleo': text });
      const costly = traits.some((trait) => trait.costly);
      const priced = costly ? await outcomeOf(net.deploy('main.aleo', { dryRun: true })) : {};
      const sent = await outcomeOf(net.deploy('main.aleo', { force: true }));

      // The plan begins with a library if that must first be deployed again to run.
      const own = sent.programs.find(({ id }) => id.startsWith('trait_'));
      const accepted = own?.status === 'accepted';
      // The SDK holds snarkVM's parser and type checker, so what it cannot build no node would take.
      const unbuildable = sent.code === 'INVALID_PROGRAM';
      const ours = own?.reasons.join('\n') || priced.message || (unbuildable ? sent.message : '');
      const context = `V${version}, ${names.join(' + ')}\nours: ${ours}\nengine: ${sent.message}`;
      expect.soft(ours === '', context).toBe(accepted);
      if (!accepted) {
        const marked = text.split('\n').flatMap((line, number) => (line.includes('// !') ? [number + 1] : []));
        const line = names.length === 1 && marked.length > 0 ? marked.join('|') : '\\d+';
        expect.soft(ours, context).toMatch(new RegExp(`main\\.aleo:(${line}): `));
      }
      tally[accepted ? 'accepted' : unbuildable ? 'unbuildable' : 'refused']++;
    }
  }
  console.info(tally);
  expect(Math.min(tally.accepted, tally.refused)).toBeGreaterThanOrEqual(30);
});
