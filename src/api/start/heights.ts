import { CONSTRUCTOR_VERSION, startOfVersion, versionAt } from '../../config/heights.js';
import { resolveHeights } from '../../config/resolve-heights.js';
import type { Settings } from '../../config/settings.js';
import type { ChainIdentity } from '../../config/topology.js';
import { makeRoom } from '../../deploy/opening.js';
import { ENGINE_BY_KIND } from '../../engines/engines.js';
import { DevnetError, hasCode } from '../../errors.js';
import type { Control } from '../../events.js';
import type { Program } from '../../programs/bytecode/program.js';
import { count } from '../../support/words.js';
import { identityAskedFor, type Shape } from './shape.js';

export function heightsAskedFor(
  settings: Settings,
  versionCount: number,
): ReturnType<typeof resolveHeights> | undefined {
  if (settings.consensusHeights === undefined && settings.consensusVersion === undefined) return undefined;
  try {
    return resolveHeights(settings, versionCount);
  } catch (error) {
    const origin = settings.origins.consensusHeights;
    if (!origin || !hasCode(error, 'INVALID_HEIGHTS')) throw error;
    throw new DevnetError(error.code, `${error.message} (from ${origin})`, error.suggestions);
  }
}

/** Whether the settings ask for a chain that exists. One whose V9 we moved, and held later, is still the same. */
export function wantedIdentity(settings: Settings, chain: ChainIdentity): Partial<ChainIdentity> {
  const base =
    settings.consensusVersion !== undefined && settings.consensusHeights === undefined
      ? chain.consensusHeights
      : undefined;
  const isHeldThere =
    base &&
    startOfVersion(base, settings.consensusVersion ?? 0) !== undefined &&
    startOfVersion(base, (settings.consensusVersion ?? 0) + 1) === undefined;
  return {
    ...identityAskedFor(settings),
    consensusHeights: isHeldThere ? undefined : heightsAskedFor(settings, chain.consensusHeights.length)?.heights,
  };
}

export function freshHeights(
  settings: Settings,
  shape: Shape,
  versionCount: number,
  opening: Program[],
  { emit }: Control,
): number[] {
  const { heights, notice } = heightsAskedFor(settings, versionCount) ?? resolveHeights({}, versionCount);
  if (notice) emit({ type: 'notice', message: notice });
  if (opening.length === 0) return heights;
  const roomy = makeRoom(heights, opening, ENGINE_BY_KIND[shape.engine].mines, settings.consensusHeights === undefined);
  if (String(roomy) !== String(heights)) {
    const message = `V9 moves to block ${roomy[CONSTRUCTOR_VERSION - 1]}, to make room for ${count(opening.length, 'program')} without a constructor; \`aleo-devnet env\` gives the heights`;
    emit({ type: 'notice', message });
  }
  return roomy;
}

export function assertLandsAtAll(
  programs: Program[],
  opening: Program[],
  heights: number[],
  readyHeight: number,
): void {
  const version = versionAt(heights, readyHeight);
  const modern = programs.find((program) => !opening.includes(program));
  if (!modern || version >= CONSTRUCTOR_VERSION) return;
  throw new DevnetError(
    'INVALID_HEIGHTS',
    `${modern.id} has a constructor, which needs V9, and with these heights the chain is ready at V${version}`,
    ['start V9 earlier; or start without --deploy, run `aleo-devnet advance --to-version 9`, and deploy then'],
  );
}
