import { join } from 'node:path';
import type { AccountReference } from '../config/accounts.js';
import { versionAt } from '../config/heights.js';
import { DevnetError } from '../errors.js';
import type { ProgramReport } from '../events.js';
import type { Program } from '../programs/bytecode/program.js';
import { withLock } from '../support/lock.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import { addressOf, type Session } from '../transactions/chain.js';
import { Executor } from './executor.js';
import { skippedIds, type Selection } from './gather.js';
import { settleInFlight } from './in-flight.js';
import { ABORTING_VERSION, ABORTING_WARNING } from './limits.js';
import { isSent, type Intent } from './planner.js';
import type { Release } from './release.js';
import { planAgainstChain } from './survey.js';

export interface DeployOptions extends Selection {
  /** Who signs and pays. Account 0 unless given. With `endpoint`, an address is enough. */
  as?: AccountReference;
  /** Plan, with fees, and send nothing. A blocked program is then reported, and not thrown. */
  dryRun?: boolean;
  /** Send although the plan says no. */
  force?: boolean;
  /** Plan against this Aleo node in place of the devnet, which then need not run. It needs `dryRun`. */
  endpoint?: string;
}

export interface DeployReport {
  /** In the order sent. */
  programs: ProgramReport[];
  /** Of a plan against an endpoint. */
  release?: Release;
}

function blockedError(programs: ProgramReport[], mode: Intent['mode']): DevnetError | undefined {
  const blocked = programs.filter((program) => program.action === 'blocked');
  if (blocked.length === 0) return undefined;
  const sections = blocked.map(({ id, edition, reasons }) =>
    [
      `${id} cannot be ${edition !== null && mode === 'upgrade' ? 'upgraded' : 'deployed'}`,
      ...reasons.flatMap((reason) => reason.split('\n')),
    ].join('\n  '),
  );
  const suggestions = [...new Set(blocked.flatMap((program) => program.suggestions))];
  return new DevnetError('PLAN_BLOCKED', `${sections.join('\n')}\nNothing was sent.`, suggestions, { programs });
}

async function planAndSend(
  session: Session,
  programs: Program[],
  mode: Intent['mode'],
  options: DeployOptions,
): Promise<DeployReport> {
  const signer = session.accounts.signer(options.as);
  const owner = await addressOf(session, signer);
  const skip = skippedIds(session, programs, options);
  if (!options.dryRun)
    await settleInFlight(
      session,
      programs.filter((program) => !skip.has(program.id)),
      owner,
    );

  session.emit({ type: 'phase', title: 'Planning' });
  const chain = new ChainPrograms(session.client);
  const entries = await planAgainstChain(session, chain, programs, {
    mode,
    owner,
    skip,
    force: options.force ?? false,
  });
  const reports = entries.map((entry) => entry.report);
  const version = versionAt(session.facts.consensusHeights, await session.client.height());
  if (!session.mines && reports.some(isSent) && version === ABORTING_VERSION) {
    session.emit({ type: 'warning', message: ABORTING_WARNING });
  }

  const blocked = blockedError(reports, mode);
  const executor = new Executor(session, chain, entries, { signer, address: owner }, options.force ?? false);
  try {
    if (!blocked || options.dryRun) await executor.build();
    session.emit({ type: 'plan', programs: reports });
    if (options.dryRun) return { programs: reports };
    if (blocked) throw blocked;
    await executor.send();
    return { programs: reports };
  } catch (error) {
    throw DevnetError.from(error).withDetails({ programs: reports });
  }
}

/** Deploys to one network take turns: a block holds one deployment for each payer. */
export function deployPrograms(
  session: Session,
  programs: Program[],
  mode: Intent['mode'],
  options: DeployOptions = {},
): Promise<DeployReport> {
  const onWait = (): void => session.emit({ type: 'phase', title: 'Waiting for another deploy to finish' });
  const lock = join(session.folder.path, 'deploy.lock');
  return withLock(lock, { timeoutMs: Infinity, signal: session.signal, onWait }, () =>
    planAndSend(session, programs, mode, options),
  );
}
