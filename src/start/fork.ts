import { join } from 'node:path';
import type { NetworkName } from '../config/options.js';
import { assertNoOtherSource } from '../deploy/fork-selection.js';
import type { Selected } from '../deploy/selection.js';
import { nodesOf } from '../engines/engines.js';
import { DevnetError } from '../errors.js';
import { Origin, type OriginSettings } from '../fork/origin.js';
import { NoteReader } from '../gateway/fork-note.js';
import { preloadFork } from '../gateway/fork-preload.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';
import { forkOfSnapshot } from '../snapshots/fork.js';
import { copyLedger } from '../storage/ledger-copy.js';
import type { Manifest } from '../storage/manifest.js';
import type { KeptChain } from './kept-chain.js';
import type { StartRequest } from './options.js';

/** A chain is a fork, of one origin, from its first start on. Gives its settings, with what this start adds to them. */
export function forkOfChain({ folder, settings }: StartRequest, chain: Manifest): OriginSettings | undefined {
  const { fork: url, forkFile: file, origins } = settings;
  const { fork: stored, network } = chain;
  if (!url && !file) return stored;
  const refusal = (problem: string): DevnetError => {
    const place = url ? origins.fork : origins.forkFile;
    const message = `The network "${folder.name}" ${problem}${place ? ` (from ${place})` : ''}`;
    return new DevnetError('SETTINGS_MISMATCH', message, [
      'discard its chain with --clear-storage, after stopping it if it runs',
      'or leave those settings out, or choose another --name',
    ]);
  };
  if (!stored) throw refusal('is no fork, and cannot become one');

  const note = new NoteReader().read(folder.chainOf(nodesOf(chain)[0]?.name ?? ''));
  const present = note?.origin ?? new Origin(stored, network).name;
  const wanted = new Origin({ url: url ?? stored.url, file }, network).name;
  if (wanted !== present) throw refusal(`is a fork of ${present}, not of ${wanted}`);
  return { url: url ?? stored.url, file: file ?? stored.file };
}

export function assertForkSettings(
  { settings }: StartRequest,
  fork: OriginSettings | undefined,
  network: NetworkName,
): void {
  if (fork) return assertNoOtherSource(settings.from, new Origin(fork, network));
  if (!settings.forkPrograms?.length) return;
  throw new DevnetError('INVALID_SETTINGS', '"forkPrograms" needs a fork to take them from', [
    'add --fork URL, or --fork-file FILE',
  ]);
}

/** Where the chain of this start reads its origin, if it is a fork. */
export async function chooseFork(
  request: StartRequest,
  { runtime, network }: Pick<Manifest, 'runtime' | 'network'>,
  kept?: KeptChain,
): Promise<OriginSettings | undefined> {
  const { fork: url, forkFile: file, snapshot = '' } = request.settings;
  let fork: OriginSettings | undefined = url || file ? { url, file } : undefined;
  if (kept?.from === 'stored') fork = forkOfChain(request, kept.chain);
  if (kept?.from === 'snapshot') fork = await forkOfSnapshot(snapshot, kept.file, kept.chain, fork);
  assertForkSettings(request, fork, network);
  if (!fork) return undefined;
  if (!RUNTIME_BY_KIND[runtime].sharesFolder) {
    const message = `A fork writes to ledgers, and the ${runtime} runtime keeps those on its hosts`;
    throw new DevnetError('UNSUPPORTED', message, ['use --runtime process or --runtime docker']);
  }
  // Reading the name also refuses a fork file that cannot be used.
  request.control.emit({ type: 'notice', message: `The chain is a fork of ${new Origin(fork, network).name}` });
  return fork;
}

/** Makes a chain from the cache a fork of this start's origin, with its file's values, before its nodes boot. */
export async function makeFork(
  manifest: Manifest,
  { forked }: Selected,
  staged: string,
  height: number,
): Promise<void> {
  const [first, ...others] = nodesOf(manifest).map(({ name }) => join(staged, name));
  if (!manifest.fork || !first) return;
  await preloadFork(first, manifest, height, new Origin(manifest.fork, manifest.network), forked);
  await Promise.all(others.map((other) => copyLedger(first, other)));
}
