import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { asSentBy } from '../../src/aleo/bytecode/impersonation.js';
import { findComponent, parseProgram } from '../../src/aleo/bytecode/program.js';
import { developmentSigner } from '../../src/config/accounts.js';
import { buildCall } from '../../src/transactions/transact.js';

const STRANGER = 'aleo1tm8mt8r96fnya58zz2ws43ud7e4q2guktfujj8ye6zzfrstjpyysakpmdu';

test('only operands are rewritten, and not the names that look like them', () => {
  const text = `program names.aleo; function main: input r0 as pair.public;
    call r2.aleo/r3 r0.r1 'r1' self.signer self.caller into r1; output r1[0u32].r1 as u8.public;`;
  expect(asSentBy(findComponent(parseProgram(text, 'test'), 'function', 'main'), STRANGER).lines).toEqual([
    'input r0 as pair.public',
    "call r2.aleo/r3 r0.r1 'r1' r2 r3 into r4",
    'output r4[0u32].r1 as u8.public',
  ]);
});

test('on a node that demands proofs, an impersonated call is not built', async () => {
  const scratch = mkdtempSync(join(tmpdir(), 'proofs-'));
  onTestFinished(() => rmSync(scratch, { recursive: true }));
  writeFileSync(join(scratch, 'demands-proofs'), '');
  const session = { folder: { scratch }, facts: {}, accounts: { freshKeysIn: () => [] } };
  const call = { programId: 'names.aleo', inputs: [], signer: developmentSigner(0), impersonated: STRANGER };
  await expect(buildCall(session, {}, call, [30, 'sr1'])).rejects.toMatchObject({
    code: 'UNSUPPORTED',
    message: expect.stringContaining(`only the key of ${STRANGER}`),
  });
});
