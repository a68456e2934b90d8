import type { Interfaces } from '@oclif/core';
import { NETWORKS, type NetworkName } from '../config/options.js';
import { DevnetError } from '../errors.js';
import type { DeployOptions, StartOptions } from '../index.js';
import { redactKeys } from '../support/words.js';
import { deployFlags, networkFlags } from './flags.js';
import { parseRenames } from './plan-flags.js';

export function parseSubstitutions(pairs: string[] | undefined): Record<string, string> | undefined {
  const entries = pairs?.map((pair) => {
    const [, old, replacement] = /^(.+?)=(.+)$/.exec(pair) ?? [];
    if (old && replacement) return [old, replacement] as const;
    throw new DevnetError('USAGE', `--substitute ${redactKeys(pair)} is not of the form OLD=NEW`, [
      'write, for example, --substitute aleo1…=0',
    ]);
  });
  return entries && Object.fromEntries(entries);
}

export function toDeployOptions(flags: Interfaces.InferredFlags<typeof deployFlags>): DeployOptions {
  const { as, skip, from, dev, force } = flags;
  return {
    as,
    skip,
    from,
    dev,
    force,
    dryRun: flags['dry-run'],
    rename: parseRenames(flags.rename),
    substitute: parseSubstitutions(flags.substitute),
  };
}

export function toStartOptions(flags: Interfaces.InferredFlags<typeof networkFlags>): StartOptions {
  const { name, storage, engine, runtime, validators, clients, deploy, from, snapshot, cold, snarkos, install } = flags;
  const { skip, image, cpus, memory, host, restart, timeout, verbosity } = flags;
  return {
    ...{ name, storage, engine, runtime, validators, clients, deploy, from, snapshot, cold, snarkos, install },
    ...{ skip, image, cpus, memory, host, restart, timeout, verbosity },
    network: NETWORKS[Number(flags.network)] ?? (flags.network as NetworkName | undefined),
    consensusHeights: flags['consensus-heights'],
    consensusVersion: flags['consensus-version'],
    rename: parseRenames(flags.rename),
    substitute: parseSubstitutions(flags.substitute),
    clearStorage: flags['clear-storage'],
    snarkosVersion: flags['snarkos-version'],
    snarkosFeatures: flags['snarkos-features'],
    hostLabel: flags['host-label'],
    allowOrigins: flags['allow-origin'],
    blockTime: flags['block-time'],
    manualBlocks: flags['manual-blocks'],
    restPort: flags['rest-port'],
    nodePort: flags['node-port'],
    bftPort: flags['bft-port'],
    metricsPort: flags['metrics-port'],
    warmBuilder: flags['warm-builder'],
  };
}
