import { readFileSync } from 'node:fs';
import { copyFile, mkdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { reachedHeights } from '../../config/heights.js';
import type { NetworkName } from '../../config/options.js';
import type { ChainIdentity, NodeId } from '../../config/topology.js';
import { limitAt, limitOf } from '../../config/versions.js';
import { DevnetError } from '../../errors.js';
import { packagePath } from '../../support/files.js';

/** These snarkOS versions look for a genesis block under the names that the shipped ones have. */
const VERSIONS_OF_SHIPPED_GENESIS = /^4\.(9\.1|1[012]\.\d+)$/;

/** Gives the path of the genesis block for a committee, if we ship one. */
function shippedGenesis(network: NetworkName, validators: number): string | undefined {
  const rows = readFileSync(packagePath('templates/genesis/index.tsv'), 'utf8')
    .split('\n')
    .map((row) => row.split('\t'));
  const file = rows.find((row) => row[0] === network && row[1] === String(validators))?.[2];
  return file && packagePath('templates/genesis/blocks', file);
}

/**
 * snarkOS looks for a genesis block before it proves its own, with keys that it must download: in its TMPDIR, and from
 * 4.12 on under its HOME. The scratch folder serves as both.
 */
export async function placeGenesis(
  scratchDir: string,
  network: NetworkName,
  validators: number,
  claimed = validators,
): Promise<void> {
  const [genesis, name] = [validators, claimed].map((count) => shippedGenesis(network, count));
  for (const folder of [scratchDir, join(scratchDir, '.aleo', 'dev-genesis')]) {
    await mkdir(folder, { recursive: true });
    if (genesis && name) await copyFile(genesis, join(folder, basename(name)));
  }
}

/**
 * Gives the number of genesis validators that a node is told of. snarkOS wants a validator's index below that, so one
 * that joins later is told of more, and finds the chain's genesis block under the name for that many.
 */
export function claimedValidators({ role, index }: NodeId, validators: number): number {
  return role === 'validator' ? Math.max(validators, index + 1) : validators;
}

export function assertCanJoin(node: NodeId, { network, validators }: ChainIdentity): void {
  const claimed = claimedValidators(node, validators);
  if (claimed === validators || [validators, claimed].every((count) => shippedGenesis(network, count))) return;
  throw new DevnetError(
    'LIMIT_EXCEEDED',
    `${node.name} would need a genesis block for ${claimed} validators on ${network}, and none is shipped`,
    ['start with the number of validators that you need'],
  );
}

export function* genesisAdvisories(chain: ChainIdentity & { engineVersion: string }): Generator<string> {
  const newest = reachedHeights(chain.consensusHeights).length;
  const most = limitAt(limitOf('testnetValidators'), newest);
  if (chain.network === 'testnet' && chain.validators > most)
    yield `At V${newest} a committee on testnet has ${most} validators at most, and this chain has ${chain.validators}`;
  if (!shippedGenesis(chain.network, chain.validators)) {
    yield `No genesis block is shipped for ${chain.validators} validators (only for 4 to 10, and up to 40 on testnet), so snarkOS makes its own. That downloads proving keys, and takes minutes`;
  } else if (!VERSIONS_OF_SHIPPED_GENESIS.test(chain.engineVersion)) {
    yield `The shipped genesis blocks are for snarkOS 4.9.1 to 4.12. ${chain.engineVersion} may make its own, which downloads proving keys and takes minutes`;
  }
}
