import { randomBytes } from 'node:crypto';
import { copyFile, mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import type { GenesisKind } from '../config/options.js';
import type { NodeId } from '../config/topology.js';
import { FORK_FILE, GENESIS_FILE, ledgerIn } from '../engines/ledger.js';
import { DevnetError, hasCode, messageOf, systemCode } from '../errors.js';
import { digestOf, remove, sha256OfFile, shownPath } from '../support/files.js';
import { copyLedger, ledgerFiles } from './ledger-copy.js';
import { formatFor, NEWEST_FORMAT } from './manifest.js';
import { snapshotHeaderSchema, type SnapshotHeader } from './stored-schemas.js';

// A snapshot is one gzipped tar: `snapshot.json`, then `ledger/`, which every node gets a copy of.

const HEADER = 'snapshot.json';

export type SnapshotFacts = Omit<SnapshotHeader, 'format' | 'createdAt' | 'checksums'>;

export function snapshotGenesis({ checksums }: SnapshotHeader): GenesisKind {
  return GENESIS_FILE in checksums ? 'small' : 'stock';
}

function damaged(file: string, problem: string): DevnetError {
  return new DevnetError('SNAPSHOT_DAMAGED', `${shownPath(file)} is damaged or no snapshot: ${problem}`, [
    'save or copy it again',
  ]);
}

async function checksumsOf(chainDir: string): Promise<Record<string, string>> {
  const entries = ledgerFiles(chainDir).map(
    async (name) => [name, await sha256OfFile(join(ledgerIn(chainDir), name))] as const,
  );
  return Object.fromEntries(await Promise.all(entries));
}

async function moveWhole(from: string, to: string): Promise<void> {
  await mkdir(dirname(to), { recursive: true });
  const partial = `${to}.${randomBytes(4).toString('hex')}.partial`;
  try {
    await rename(from, to);
  } catch (error) {
    if (systemCode(error) !== 'EXDEV') throw error;
    // No rename crosses file systems.
    await copyFile(from, partial)
      .then(() => rename(partial, to))
      .finally(() => remove(partial));
  }
}

/** Packs a copied ledger. The file appears whole or not at all. */
export async function writeSnapshot(file: string, chainDir: string, facts: SnapshotFacts): Promise<SnapshotHeader> {
  const header: SnapshotHeader = {
    format: formatFor(facts, ledgerFiles(chainDir)),
    ...facts,
    createdAt: new Date().toISOString(),
    checksums: await checksumsOf(chainDir),
  };
  await writeFile(join(chainDir, HEADER), JSON.stringify({ ...header, digest: digestOf(header) }, null, 2));
  // It is packed beside the copy, which is cleared away even if this process is killed.
  const packed = join(chainDir, 'packed');
  const members = [HEADER, ...Object.keys(header.checksums).map((name) => `ledger/${name}`)];
  const { create } = await import('tar');
  await create({ file: packed, cwd: chainDir, gzip: { level: 1 }, portable: true }, members);
  await moveWhole(packed, file);
  return header;
}

function parseHeader(file: string, text: string): SnapshotHeader {
  const { digest, ...json } = JSON.parse(text) as { digest?: string; format?: number };
  if ((json.format ?? 0) > NEWEST_FORMAT) {
    const message = `${shownPath(file)} has format ${json.format}, from a newer aleo-devnet`;
    throw new DevnetError('SNAPSHOT_DAMAGED', message, ['update aleo-devnet']);
  }
  if (digest !== digestOf(json)) throw damaged(file, `${HEADER} fails its checksum`);
  return snapshotHeaderSchema.parse(json);
}

async function readMember<T>(file: string, member: string, parse: (text: string) => T): Promise<T> {
  const chunks: Buffer[] = [];
  try {
    const { list } = await import('tar');
    await list({ file, strict: true, onReadEntry: (entry) => entry.on('data', (chunk) => chunks.push(chunk)) }, [
      member,
    ]);
    if (chunks.length === 0) throw damaged(file, `it has no ${member}`);
    return parse(Buffer.concat(chunks).toString());
  } catch (error) {
    throw hasCode(error, 'SNAPSHOT_DAMAGED') ? error : damaged(file, messageOf(error));
  }
}

export function readSnapshotHeader(file: string): Promise<SnapshotHeader> {
  return readMember(file, HEADER, (text) => parseHeader(file, text));
}

/** The origin that a fork's snapshot names. A fork that ran from its file alone may name none. */
export function readSnapshotOrigin(file: string): Promise<string | undefined> {
  const schema = z.object({ origin: z.url({ protocol: /^https?$/ }).optional() });
  return readMember(file, `ledger/${FORK_FILE}`, (text) => schema.parse(JSON.parse(text)).origin);
}

/** Unpacks and verifies a snapshot, as a chain folder with a ledger for each node. Nothing is left if it fails. */
export async function stageSnapshot(
  file: string,
  header: SnapshotHeader,
  nodes: NodeId[],
  staged: string,
): Promise<void> {
  const unpacked = join(staged, 'unpacked');
  const wanted = new Set(Object.keys(header.checksums).map((name) => `ledger/${name}`));
  try {
    await mkdir(unpacked, { recursive: true });
    const filter = (path: string, entry: object): boolean =>
      wanted.has(path) && 'type' in entry && entry.type === 'File';
    const { extract } = await import('tar');
    await extract({ file, cwd: unpacked, strict: true, preserveOwner: false, filter }).catch((error: unknown) => {
      throw damaged(file, messageOf(error));
    });
    const found = await checksumsOf(unpacked);
    const wrong = Object.keys(header.checksums).find((name) => found[name] !== header.checksums[name]);
    if (wrong) throw damaged(file, `${wrong} fails its checksum`);
    await Promise.all(nodes.map((node) => copyLedger(unpacked, join(staged, node.name))));
    await remove(unpacked);
  } catch (error) {
    await remove(staged);
    throw error;
  }
}
