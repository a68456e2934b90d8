import { readFileSync } from 'node:fs';
import type { NetworkOptions, RuntimeKind } from '../config/options.js';
import type { ChainIdentity, Ports } from '../config/topology.js';
import { DevnetError, messageOf } from '../errors.js';
import { isFile, shownPath, writeJson } from '../support/files.js';
import type { NetworkFolder } from './folder.js';

export const MANIFEST_FORMAT = 1;

/** What a network keeps of the user's choices, until they make others. */
type KeptOptions = Pick<NetworkOptions, 'snarkos' | 'snarkosVersion' | 'snarkosFeatures' | 'image' | 'cpus' | 'memory'>;

/** `network.json`: what a network is, whether it runs or not. */
export interface Manifest extends ChainIdentity, KeptOptions {
  format: typeof MANIFEST_FORMAT;
  clients: number;
  runtime: RuntimeKind;
  engineVersion: string;
  dockerHost?: string;
  ports?: Ports;
  /** The node that was furthest when the network last stopped. */
  tip?: { node: string; height: number };
  /** It was stopped, and no node had crashed, so all agree on the block in the making. */
  inOrder?: boolean;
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
  if (typeof json?.format === 'number' && json.format > MANIFEST_FORMAT) {
    throw new DevnetError(
      'STORAGE_DAMAGED',
      `The network "${folder.name}" has format ${json.format}, from a newer aleo-devnet`,
      ['update aleo-devnet'],
    );
  }
  const parsed = (await import('./stored-schemas.js')).manifestSchema.safeParse(json);
  if (!parsed.success) throw damaged(`"${parsed.error.issues[0]?.path.join('.')}" is wrong`);
  return parsed.data;
}

export function writeManifest(folder: NetworkFolder, manifest: Manifest): Promise<void> {
  return writeJson(folder.manifest, manifest);
}
