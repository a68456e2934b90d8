import { Flags } from '@oclif/core';
import { DevnetError } from '../errors.js';
import { redactKeys } from '../support/words.js';

export const endpointFlag = {
  endpoint: Flags.string({
    helpValue: 'URL',
    summary: 'Read this Aleo node in place of the devnet; nothing is ever sent there',
  }),
};

export const renameFlag = {
  rename: Flags.string({
    multiple: true,
    multipleNonGreedy: true,
    helpValue: 'OLD=NEW',
    summary: 'Give the program OLD the id NEW, in its importers too, in memory',
  }),
};

export function parseRenames(pairs: string[] | undefined): Record<string, string> | undefined {
  const entries = pairs?.map((pair) => {
    const [old, next, ...rest] = pair.split('=');
    if (old && next && rest.length === 0) return [old, next] as const;
    const example = 'write, for example, --rename token.aleo=token_v2.aleo';
    throw new DevnetError('USAGE', `--rename ${redactKeys(pair)} is not of the form OLD=NEW`, [example]);
  });
  return entries && Object.fromEntries(entries);
}
