import { setMaxListeners } from 'node:events';
import * as z from 'zod';
import { accountReference, aleoValue, option, text } from '../config/options-schema.js';
import { explainIssues } from '../config/schema-issues.js';
import { DevnetError } from '../errors.js';
import { LoadRun } from '../load/run.js';
import { assertWithinLimits, MAX_LOAD_ACCOUNTS, type LoadOptions } from '../load/settings.js';
import { buildWorkload } from '../load/workload.js';
import { operation } from './operation.js';

const seconds = z.number().positive().meta({ placeholder: 'SECONDS' });
const figures = z.object({
  rate: z.number().positive().describe('Transactions a second, up to 1000'),
  duration: seconds.describe('For how many seconds to send; 20000 transactions at most'),
  accounts: option(z.int().min(1).max(MAX_LOAD_ACCOUNTS), 'How many development accounts sign in turn (default: 10)'),
  timeout: option(
    seconds.max(3600),
    'Count the rest as lost after this many seconds without an outcome (default: 120)',
    'SECONDS',
  ),
  minRate: option(z.number().min(0), 'Fail if fewer transactions than this are accepted in a second'),
  maxP95: option(z.number().min(0), 'Fail if the 95th percentile of latency is above this many milliseconds', 'MS'),
  maxLost: option(z.int().min(0), 'Fail if more transactions than this are lost'),
  maxFailed: option(z.int().min(0), 'Fail if more transactions than this are not accepted'),
});

/** Needs no network, so that a mistake is found before anything is built. */
export function assertLoadSettings(options: LoadOptions): void {
  const [issue] = explainIssues(figures, figures.safeParse(options, { reportInput: true }).error?.issues ?? []);
  const invalid = (message: string, fix: string): DevnetError => new DevnetError('INVALID_SETTINGS', message, [fix]);
  if (issue) throw invalid(issue.message, 'see `aleo-devnet load --help`');
  const { program, function: name, inputs, accounts, as } = options;
  if ([program, name, inputs].some((part) => part !== undefined) && [program, name].some((x) => typeof x !== 'string'))
    throw invalid('A call needs both a program and a function', 'name both, or give no call for public transfers');
  if (as !== undefined && accounts !== undefined)
    throw invalid('`as` names the only signer, and `accounts` asks for several', 'leave out one of them');
  assertWithinLimits(options);
}

export const load = operation(
  {
    ...figures.shape,
    as: option(accountReference, 'Sign everything with this one account', 'ACCOUNT'),
    program: text.optional(),
    function: text.optional(),
    inputs: z.array(aleoValue).optional(),
  },
  async (network, options: LoadOptions) => {
    assertLoadSettings(options);
    // Each request in flight listens to the signal, so it is one of our own and not the caller's.
    const signal = AbortSignal.any([network.control.signal ?? []].flat());
    setMaxListeners(0, signal);
    const session = await network.forCall({ signal, onProgress: network.control.emit }).session('blocks');
    const { emit, facts, supervisor } = session;
    if (facts.manualBlocks)
      emit({
        type: 'warning',
        message: 'Blocks come only on `aleo-devnet advance`. What gets none will count as lost',
      });
    const workload = await buildWorkload(session, options);
    emit({ type: 'phase', title: `Sending ${workload.subject}, ${options.rate} a second` });
    return new LoadRun(session, workload, options, (ended) => supervisor.until(ended).status()).run();
  },
);
