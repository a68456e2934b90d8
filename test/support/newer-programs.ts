// Programs that the rules of V20 to V22 treat otherwise than those of V19.
import { bech32m } from '@scure/base';
import { program } from './programs.js';
import { failureOf, rest } from './sandbox.js';

const mapping = (name, value = 'u8') => `mapping ${name}:\nkey as u8.public;\nvalue as ${value}.public;\n`;
const onChain = (id, name, commands, type = 'u64') => `function ${name}:
input r0 as ${type}.public;\nasync ${name} r0 into r1;\noutput r1 as ${id}.aleo/${name}.future;
finalize ${name}:\ninput r0 as ${type}.public;\n${commands.map((command) => `${command};\n`).join('')}`;

export const manyMappings = (amount, version = 1) =>
  program('many_mappings', {
    version,
    body:
      Array.from({ length: amount }, (_, index) => mapping(`m${index}`, 'u64')).join('') +
      onChain('many_mappings', 'store', [`set r0 into m${amount - 1}[0u8]`]),
  });

/** It is four bits over the limit. */
export const OVERSIZED = program('oversized_type', { body: mapping('grids', '[[boolean; 2048u32]; 512u32]') });

const SEEDED = [
  'cast r0 r0 r0 into r1 as [u64; 3u32]',
  'rand.chacha r1 7u8 into r2 as u8',
  'rand.chacha r2 into r3 as address',
];
export const DRAWS = { plain: ['rand.chacha into r1 as u8'], point: ['rand.chacha into r1 as group'], seeded: SEEDED };

/** Each kind of draw is in a function of its name, and one is in the constructor. */
export const dice = (kind) =>
  program(`dice_thrower_${kind}`, {
    body: Object.entries(DRAWS)
      .map(([name, commands]) => onChain(`dice_thrower_${kind}`, name, commands))
      .join(''),
    guard: ['add 1u64 1u64 into r0', ...DRAWS[kind]],
  });

export const verifying = (version) =>
  program(`verifies_version_${version}`, {
    body: onChain(
      `verifies_version_${version}`,
      'verify',
      [`cast ${'1field '.repeat(64)}into r1 as [field; 64u32]`, `snark.verify r0 ${version}u8 r1 r0 into r2`],
      '[u8; 673u32]',
    ),
  });

/** Calls a program of `verifying` with a well-formed key and no proof, so that it gets as far as the proof's version. */
export async function failureOfProof(net, { id, transactionId }) {
  const { deployment } = await rest((await net.status()).endpoint, `transaction/${transactionId}`);
  const [[, [key]]] = deployment.verifying_keys;
  return failureOf(net.execute(id, 'verify', [bech32m.fromWords(bech32m.decode(key, false).words)]));
}
