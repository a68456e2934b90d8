import { join } from 'node:path';
import type { AccountReference } from '../config/accounts.js';
import { versionAt } from '../config/heights.js';
import { DevnetError } from '../errors.js';
import type { Control, ProgramReport } from '../events.js';
import { withLock } from '../support/lock.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import { addressOf, type Session } from '../transactions/chain.js';
import { blockedError, type Circumstances } from './blocked.js';
import { Executor } from './executor.js';
import { settleInFlight } from './in-flight.js';
import { ABORTING_VERSION, ABORTING_WARNING } from './limits.js';
import { isSent, type Intent } from './planner.js';
import type { Release } from './release.js';
import { unskipped, type Selected, type Selection } from './selection.js';
import { planAgainstChain } from './survey.js';

export interface DeployOptions extends Selection {
  /** The account that signs and pays. With `endpoint`, an address is enough. @default 0 */
  as?: AccountReference;
  /** Plans, with fees, and sends nothing. A blocked program is then reported, and not thrown. @default false */
  dryRun?: boolean;
  /** Sends a program even if the plan blocks it, so that the chain decides. @default false */
  force?: boolean;
  /** Plans against this Aleo node, so the devnet need not run. It needs `dryRun`. @default the devnet */
  endpoint?: string;
}

export interface DeployReport {
  /** The programs are listed in the order in which they are sent. */
  programs: ProgramReport[];
  /** Only a plan against an `endpoint` has this. */
  release?: Release;
}

type Sending = Pick<DeployOptions, 'as' | 'dryRun' | 'force'> & Pick<Circumstances, 'isStart' | 'sentBefore'>;

/** The caller has the network's turn to deploy. */
export async function planAndSend(
  session: Session,
  selected: Selected,
  mode: Intent['mode'],
  options: Sending = {},
): Promise<DeployReport> {
  const { programs, skipped: skip, substituted } = selected;
  const signer = session.accounts.signer(options.as);
  const owner = await addressOf(session, signer);
  const finished = options.dryRun ? [] : await settleInFlight(session, unskipped(selected), owner);

  session.emit({ type: 'phase', title: 'Planning' });
  const chain = new ChainPrograms(session.client);
  const intent = { mode, owner, skip, substituted, force: options.force ?? false };
  const entries = await planAgainstChain(session, chain, programs, intent);
  const reports = entries.map((entry) => entry.report);
  const version = versionAt(session.facts.consensusHeights, await session.client.height());
  if (!session.mines && reports.some(isSent) && version === ABORTING_VERSION) {
    session.emit({ type: 'warning', message: ABORTING_WARNING });
  }

  const sentBefore = [...(options.sentBefore ?? []), ...finished];
  const blocked = blockedError(entries, { ...intent, isStart: options.isStart, sentBefore });
  const executor = new Executor(session, chain, entries, { signer, address: owner }, intent.force);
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
export function inDeployTurn<T>(
  folder: { path: string },
  { emit, signal }: Control,
  work: () => Promise<T>,
): Promise<T> {
  const onWait = (): void => emit({ type: 'phase', title: 'Waiting for another deploy to finish' });
  return withLock(join(folder.path, 'deploy.lock'), { timeoutMs: Infinity, signal, onWait }, work);
}

export function deployPrograms(
  session: Session,
  selected: Selected,
  mode: Intent['mode'],
  options: Sending = {},
): Promise<DeployReport> {
  return inDeployTurn(session.folder, session, () => planAndSend(session, selected, mode, options));
}
