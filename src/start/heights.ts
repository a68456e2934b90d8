import type { Program } from '../aleo/bytecode/program.js';
import { CONSTRUCTOR_VERSION, versionAt } from '../config/heights.js';
import type { Settings } from '../config/options.js';
import { resolveHeights } from '../config/resolve-heights.js';
import { heightsForOldPrograms } from '../deploy/before-v9.js';
import type { Engine } from '../engines/engine.js';
import { DevnetError, hasCode } from '../errors.js';
import type { Control } from '../events.js';
import { count } from '../support/words.js';

export function heightsAskedFor(
  settings: Settings,
  versionCount: number,
  usualVersion?: number,
): ReturnType<typeof resolveHeights> | undefined {
  if (settings.consensusHeights === undefined && settings.consensusVersion === undefined) return undefined;
  try {
    return resolveHeights(settings, versionCount, usualVersion);
  } catch (error) {
    const origin = settings.origins.consensusHeights;
    if (!origin || !hasCode(error, 'INVALID_HEIGHTS')) throw error;
    throw error.reworded({ message: `${error.message} (from ${origin})` });
  }
}

export function freshHeights(
  settings: Settings,
  { mines, usualVersion }: Pick<Engine, 'mines' | 'usualVersion'>,
  versionCount: number,
  beforeV9: Program[],
  { emit }: Control,
): number[] {
  const { heights, notices } =
    heightsAskedFor(settings, versionCount, usualVersion) ?? resolveHeights({}, versionCount, usualVersion);
  for (const message of notices) emit({ type: 'notice', message });
  if (beforeV9.length === 0) return heights;
  const roomy = heightsForOldPrograms(heights, beforeV9, mines, settings.consensusHeights === undefined);
  if (String(roomy) !== String(heights)) {
    const message = `V9 moves to block ${roomy[CONSTRUCTOR_VERSION - 1]}, to make room for ${count(beforeV9.length, 'program')} without a constructor; \`aleo-devnet env\` gives the heights`;
    emit({ type: 'notice', message });
  }
  return roomy;
}

export function assertLandsAtAll(
  programs: Program[],
  beforeV9: Program[],
  heights: number[],
  readyHeight: number,
): void {
  const version = versionAt(heights, readyHeight);
  const modern = programs.find((program) => !beforeV9.includes(program));
  if (!modern || version >= CONSTRUCTOR_VERSION) return;
  throw new DevnetError(
    'INVALID_HEIGHTS',
    `${modern.id} has a constructor, which needs V9, and with these heights the chain is ready at V${version}`,
    ['start V9 earlier; or start without --deploy, run `aleo-devnet advance --to-version 9`, and deploy then'],
  );
}
