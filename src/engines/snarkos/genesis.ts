import { readFileSync } from 'node:fs';
import { copyFile, mkdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { NetworkName } from '../../config/options.js';
import { packagePath } from '../../support/files.js';

/** The ready genesis block for a committee, if we ship one. */
export function shippedGenesis(network: NetworkName, validators: number): string | undefined {
  const rows = readFileSync(packagePath('templates/genesis/index.tsv'), 'utf8')
    .split('\n')
    .map((row) => row.split('\t'));
  const file = rows.find((row) => row[0] === network && row[1] === String(validators))?.[2];
  return file && packagePath('templates/genesis/blocks', file);
}

/** snarkOS looks in its TMPDIR before it proves a genesis block of its own, with keys that it must download. */
export async function placeGenesis(scratchDir: string, network: NetworkName, validators: number): Promise<void> {
  await mkdir(scratchDir, { recursive: true });
  const genesis = shippedGenesis(network, validators);
  if (genesis) await copyFile(genesis, join(scratchDir, basename(genesis)));
}
