import { readFileSync } from 'node:fs';
import { copyFile, mkdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { NetworkName } from '../../config/options.js';
import type { ChainIdentity } from '../../config/topology.js';
import { packagePath } from '../../support/files.js';
import { SNARKOS_VERSION } from './install.js';

/** The ready genesis block for a committee, if we ship one. */
function shippedGenesis(network: NetworkName, validators: number): string | undefined {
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

export function* genesisAdvisories(chain: ChainIdentity & { engineVersion: string }): Generator<string> {
  if (!shippedGenesis(chain.network, chain.validators)) {
    yield `No genesis block is shipped for ${chain.validators} validators (only for 4 to 10), so snarkOS makes its own. That downloads proving keys, and takes minutes`;
  } else if (chain.engineVersion !== SNARKOS_VERSION) {
    yield `The shipped genesis blocks are for snarkOS ${SNARKOS_VERSION}. ${chain.engineVersion} may make its own, which downloads proving keys and takes minutes`;
  }
}
