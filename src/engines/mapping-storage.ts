import { nameBytes, numberBytes, plaintextBytes, sized } from '../aleo/values/bytes.js';
import { parseValue } from '../aleo/values/parse.js';
import type { EngineKind, NetworkName } from '../config/options.js';
import { DevnetError } from '../errors.js';
import { ledgerIn } from './ledger.js';
import { appendLog, type Change } from './rocksdb-log.js';

// This is the one module that knows where snarkVM keeps a mapping's entries.

/** A mapping's entry, as Aleo text in its usual spelling. Null removes it. */
export interface Entry {
  program: string;
  mapping: string;
  key: string;
  value: string | null;
  /** The value is the one at a fork's origin. It counts as having been there all along, and not as a change. */
  fetched?: boolean;
}

/** A manifest and a snapshot's header both have these. */
export interface LedgerKind {
  engine: EngineKind;
  engineVersion: string;
  network: NetworkName;
}

const KNOWN_RELEASES: Record<EngineKind, { pattern: RegExp; words: string }> = {
  devnode: { pattern: /^0\.2\.5\b/, words: 'aleo-devnode 0.2.5' },
  snarkos: { pattern: /^4\.(9|1[0-2])\./, words: 'snarkOS 4.9 to 4.12' },
  leo: { pattern: /^4\.4\./, words: 'Leo 4.4' },
};
const NETWORK_IDS: Record<NetworkName, number> = { mainnet: 0, testnet: 1, canary: 2 };
/** Of snarkVM's numbered maps, this one holds the entries of all mappings. */
const KEY_VALUE_MAP = 59;
/** A stored value is marked as this, and not as a record or a future. */
const PLAINTEXT = Buffer.of(0);

export function assertKnownLayout({ engine, engineVersion }: LedgerKind): void {
  const { pattern, words } = KNOWN_RELEASES[engine];
  if (pattern.test(engineVersion)) return;
  throw new DevnetError(
    'UNSUPPORTED',
    `Setting state writes the engine's own storage, and that of ${engine} ${engineVersion} is not known`,
    [`use ${words}, or update aleo-devnet`],
  );
}

function prefixOf(network: NetworkName, { program, mapping }: Entry): Buffer {
  const name = Buffer.concat([sized(Buffer.concat(program.split('.').map(nameBytes)), 8), nameBytes(mapping)]);
  return Buffer.concat([numberBytes(NETWORK_IDS[network], 2), numberBytes(KEY_VALUE_MAP, 2), sized(name, 4)]);
}

/**
 * Writes entries into the ledger in a node's folder, which no node may have open. Their programs must be on that
 * chain. `addEntries` in `storage/set-entries.ts` also notes them.
 */
export async function writeEntries(chainDir: string, kind: LedgerKind, entries: Entry[]): Promise<void> {
  assertKnownLayout(kind);
  const prefixes = new Map<string, Buffer>();
  const changeOf = (entry: Entry): Change => {
    const { program, mapping, key, value } = entry;
    const prefix = prefixes.get(`${program}/${mapping}`) ?? prefixOf(kind.network, entry);
    prefixes.set(`${program}/${mapping}`, prefix);
    return [
      Buffer.concat([prefix, sized(plaintextBytes(parseValue(key)), 8)]),
      value === null ? null : sized(Buffer.concat([PLAINTEXT, plaintextBytes(parseValue(value))]), 8),
    ];
  };
  if (entries.length > 0) await appendLog(ledgerIn(chainDir), entries.map(changeOf));
}
