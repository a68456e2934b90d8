import { shownUrl } from '../chain/http.js';
import type { RuntimeKind } from '../config/options.js';
import { assertNoOtherSource } from '../deploy/fork-selection.js';
import { DevnetError } from '../errors.js';
import type { OriginSettings } from '../fork/origin.js';
import { forkOfSnapshot } from '../snapshots/fork.js';
import { assertSharesFolder } from '../storage/shared-folder.js';
import { isFile, shownPath } from '../support/files.js';
import type { KeptChain } from './kept-chain.js';
import type { StartRequest } from './options.js';

/** A chain is a fork, of one origin, from its first start on. Gives its settings, with what this start adds to them. */
export function forkOfChain({ folder, settings }: StartRequest, stored?: OriginSettings): OriginSettings | undefined {
  const { fork: url, forkFile: file, origins } = settings;
  const refusal = (problem: string): DevnetError => {
    const origin = url ? origins.fork : origins.forkFile;
    const message = `The network "${folder.name}" ${problem}${origin ? ` (from ${origin})` : ''}`;
    return new DevnetError('SETTINGS_MISMATCH', message, [
      'discard its chain with --clear-storage, after stopping it if it runs',
      'or leave those settings out, or choose another --name',
    ]);
  };
  if (!stored && (url || file)) throw refusal('is no fork, and cannot become one');
  if (url && stored?.url && shownUrl(url) !== shownUrl(stored.url))
    throw refusal(`is a fork of ${shownUrl(stored.url)}, not of ${shownUrl(url)}`);
  return stored && { url: url ?? stored.url, file: file ?? stored.file };
}

export function assertForkSettings({ settings }: StartRequest, fork: OriginSettings | undefined): void {
  if (fork) return assertNoOtherSource(settings.from, fork);
  if (!settings.forkPrograms?.length) return;
  throw new DevnetError('INVALID_SETTINGS', '"forkPrograms" needs a fork to take them from', [
    'add --fork URL, or --fork-file FILE',
  ]);
}

/** Where the chain of this start reads its origin, if it is a fork. */
export async function chooseFork(
  request: StartRequest,
  runtime: RuntimeKind,
  kept?: KeptChain,
): Promise<OriginSettings | undefined> {
  const { fork: url, forkFile: file, snapshot = '' } = request.settings;
  let fork: OriginSettings | undefined = url || file ? { url, file } : undefined;
  if (kept?.from === 'stored') fork = forkOfChain(request, kept.chain.fork);
  if (kept?.from === 'snapshot') fork = await forkOfSnapshot(snapshot, kept.file, kept.chain, fork);
  assertForkSettings(request, fork);
  if (fork) assertSharesFolder(runtime, 'Forks');
  if (fork?.file && !fork.url && !isFile(fork.file)) {
    throw new DevnetError('INVALID_SETTINGS', `There is no fork file at ${shownPath(fork.file)}`, [
      'check the path, or add --fork URL to make the file',
    ]);
  }
  return fork;
}
