import { Flags, type Interfaces } from '@oclif/core';
import { DevnetError } from '../errors.js';
import type { ExecuteOptions } from '../index.js';
import { positionals } from './arguments.js';
import { locationFlags, signerFlags } from './flags.js';

export function accountFlag(role: string): Interfaces.OptionFlag<string | undefined> {
  const summary = `${role}: an index, a name from devnet.yaml, or env:VARIABLE (default: 0)`;
  return Flags.string({ helpValue: 'ACCOUNT', summary });
}

export const executeFlags = {
  ...locationFlags,
  ...signerFlags,
  wait: Flags.boolean({ allowNo: true, summary: 'Wait for its block (default: yes)' }),
  'priority-fee': Flags.integer({ min: 0, helpValue: 'MICROCREDITS', summary: 'Pay this beyond the cost' }),
  'fee-record': Flags.string({ helpValue: 'RECORD', summary: 'Pay from this credits record' }),
};

export function toExecuteOptions(flags: Interfaces.InferredFlags<typeof executeFlags>): ExecuteOptions {
  return {
    as: flags.as,
    wait: flags.wait,
    dryRun: flags['dry-run'],
    priorityFee: flags['priority-fee'],
    feeRecord: flags['fee-record'],
  };
}

/** `PROGRAM NAME VALUE…`, or with the first two in one word as Leo spells them: `PROGRAM/NAME`, `PROGRAM::NAME`. */
export function targetIn(raw: Interfaces.ParserOutput['raw']): [program: string, name: string, values: string[]] {
  const [first = '', ...rest] = positionals(raw);
  const [program = '', name, ...values] = [...(/^([\w.]+)(?:\/|::)(\w+)$/.exec(first)?.slice(1) ?? [first]), ...rest];
  if (name !== undefined) return [program, name, values];
  throw new DevnetError('USAGE', 'A name must follow the program', ['write PROGRAM NAME, or PROGRAM/NAME']);
}
