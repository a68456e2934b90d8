import { resolve } from 'node:path';
import { DevnetError } from '../errors.js';
import { isFile, shownPath } from '../support/files.js';
import { findOnPath } from '../support/processes.js';
import { redactKeys } from '../support/words.js';
import { networkOptionsSchema } from './options-schema.js';
import type { NetworkOptions, Settings } from './options.js';
import { explainIssues } from './schema-issues.js';
import type { Surroundings } from './surroundings.js';
import { addressOfHost } from './topology.js';

/** A path, or the name of a program on the PATH. */
export function resolveBinary(folder: string, binary: string): string {
  const path = resolve(folder, binary);
  return binary.includes('/') || isFile(path) ? path : (findOnPath(binary) ?? path);
}

function normalized(options: NetworkOptions, folder: string): NetworkOptions {
  return {
    ...options,
    host: options.host && addressOfHost(options.host),
    snarkos: options.snarkos && resolveBinary(folder, options.snarkos),
    forkFile: options.forkFile && resolve(folder, options.forkFile),
    deploy: options.deploy?.map((path) => resolve(folder, path)),
  };
}

function validated(options: NetworkOptions): NetworkOptions {
  const parsed = networkOptionsSchema.safeParse(options, { reportInput: true });
  if (parsed.success) return parsed.data;
  const problems = explainIssues(networkOptionsSchema, parsed.error.issues).map((issue) => issue.message);
  throw new DevnetError('INVALID_SETTINGS', redactKeys(problems.join('\n')), ['see `aleo-devnet start --help`']);
}

/** Given options beat the environment, which beats `.env`, then `devnet.yaml`. */
export function mergeSettings(options: NetworkOptions, surroundings: Surroundings): Settings {
  const settings: Settings = { origins: {} };
  const apply = (layer: NetworkOptions, folder: string, origin?: string): void => {
    for (const [key, value] of Object.entries(normalized(validated(layer), folder))) {
      if (value === undefined) continue;
      Object.assign(settings, { [key]: value });
      Object.assign(settings.origins, { [key]: origin });
    }
  };

  const { file } = surroundings;
  if (file) apply(file.settings, file.folder, shownPath(file.path));
  const heights = surroundings.variable('CONSENSUS_VERSION_HEIGHTS');
  if (heights) apply({ consensusHeights: heights.value }, heights.folder, heights.origin);
  const snarkos = surroundings.variable('ALEO_DEVNET_SNARKOS');
  if (snarkos) apply({ snarkos: snarkos.value }, snarkos.folder, snarkos.origin);
  apply(options, surroundings.cwd);
  return settings;
}
