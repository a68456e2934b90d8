import { Flags } from '@oclif/core';
import { NETWORKS } from '../config/options.js';
import { startOptions } from '../start/options.js';
import { flagsOf, locationFlags } from './flags.js';

/** What `start` and `run` share. The short names and aliases are those of `leo devnet`. */
export const networkFlags = {
  ...locationFlags,
  ...flagsOf(startOptions, {
    validators: { aliases: ['num-validators'] },
    clients: { aliases: ['num-clients'] },
    network: {
      char: 'n',
      options: [...NETWORKS, '0', '1', '2'],
      parse: async (text: string) => NETWORKS[Number(text)] ?? text,
    },
    snarkosFeatures: { delimiter: ',' },
    clearStorage: { char: 'c' },
    restart: { allowNo: true },
    services: { allowNo: true },
    warmBuilder: { allowNo: true },
    verbosity: { char: 'v' },
  }),
  yes: Flags.boolean({ char: 'y', summary: "Accepted for Leo's sake; nothing is ever asked" }),
  tmux: Flags.boolean({ summary: 'Open the dashboard and each log in tmux' }),
};
