import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { EngineKind, GenesisKind } from '../config/options.js';
import { CLOCK_FILE, FORK_FILE, GENESIS_FILE, ledgerIn } from '../engines/ledger.js';
import { DevnetError, messageOf } from '../errors.js';
import { isFile, isFolder, namesIn, shownPath, writeJson } from '../support/files.js';
import type { NetworkFolder } from './folder.js';
import type { Manifest } from './stored-schemas.js';

export type { Manifest };
export const MANIFEST_FORMAT = 1;
export const NEWEST_FORMAT = 4;
const ENGINES_OF_FORMAT_1: EngineKind[] = ['devnode', 'snarkos'];

/** Gives the oldest format that can hold a chain, so that older releases open all that they can. */
export function formatFor(
  { engine, nodes, fork }: Pick<Manifest, 'engine' | 'nodes' | 'fork'>,
  ledgerFiles: string[],
): Manifest['format'] {
  if (fork || ledgerFiles.includes(FORK_FILE) || ledgerFiles.includes(CLOCK_FILE)) return 4;
  if (ledgerFiles.includes(GENESIS_FILE) || !ENGINES_OF_FORMAT_1.includes(engine)) return 3;
  return nodes ? 2 : MANIFEST_FORMAT;
}

function storedLedgerFiles(folder: NetworkFolder): string[] {
  const chain = isFolder(folder.chain) ? folder.chain : folder.oldChain;
  return namesIn(chain).flatMap((node) => namesIn(ledgerIn(join(chain, node))));
}

export function storedGenesis(folder: NetworkFolder): GenesisKind {
  return storedLedgerFiles(folder).includes(GENESIS_FILE) ? 'small' : 'stock';
}

export async function readManifest(folder: NetworkFolder): Promise<Manifest | undefined> {
  if (!isFile(folder.manifest)) return undefined;
  const damaged = (problem: string): DevnetError =>
    new DevnetError('STORAGE_DAMAGED', `${shownPath(folder.manifest)} cannot be read: ${problem}`, [
      `restore the file, or give the chain up with \`aleo-devnet clean${folder.flags}\``,
    ]);
  let json: { format?: unknown } | null;
  try {
    json = JSON.parse(readFileSync(folder.manifest, 'utf8')) as typeof json;
  } catch (error) {
    throw damaged(messageOf(error));
  }
  if (typeof json?.format === 'number' && json.format > NEWEST_FORMAT) {
    const message = `The network "${folder.name}" has format ${json.format}, from a newer aleo-devnet`;
    throw new DevnetError('STORAGE_DAMAGED', message, ['update aleo-devnet']);
  }
  const parsed = (await import('./stored-schemas.js')).manifestSchema.safeParse(json);
  if (!parsed.success) throw damaged(`"${parsed.error.issues[0]?.path.join('.')}" is wrong`);
  return parsed.data;
}

export function writeManifest(folder: NetworkFolder, manifest: Manifest): Promise<void> {
  return writeJson(folder.manifest, { ...manifest, format: formatFor(manifest, storedLedgerFiles(folder)) });
}
