import { join } from 'node:path';
import type { AccountReference } from '../config/accounts.js';
import { versionAt } from '../config/heights.js';
import { DevnetError } from '../errors.js';
import { warn, type Control, type ProgramReport } from '../events.js';
import { withLock } from '../support/lock.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import { addressOf, type Session } from '../transactions/chain.js';
import { ensureFunds } from '../transactions/funds.js';
import { demandsProofs } from '../transactions/send.js';
import { assertFitsRequest } from '../transactions/submit.js';
import { blockedError, type BlockedContext } from './blocked.js';
import { buildPlan, type BuiltPlan } from './building.js';
import type { Release } from './endpoint-plan.js';
import type { MayBeFork } from './fork-selection.js';
import { addressToImpersonate, assertImpersonates, Impersonation } from './impersonation.js';
import { settleInFlight } from './in-flight.js';
import { ABORTING_VERSION, ABORTING_WARNING } from './limits.js';
import { planAgainstChain } from './plan-against-chain.js';
import { isSent, type Intent } from './planner.js';
import { unskipped, type Selection, type Selected } from './selection.js';
import { sendDeployments } from './send-plan.js';

export interface DeployOptions extends Selection {
  /** The account that signs and pays. With `endpoint`, an address is enough. @default 0 */
  as?: AccountReference;
  /** On a fork, upgrades forked programs as this address. `as` still signs and pays. @default nobody */
  impersonate?: AccountReference;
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

type SendOptions = Pick<DeployOptions, 'as' | 'impersonate' | 'dryRun' | 'force'> &
  Pick<BlockedContext, 'isStart' | 'sentBefore'> &
  Pick<Intent, 'paths'>;

/** The caller must hold the network's deploy lock. */
export async function planAndSend(
  session: MayBeFork<Session>,
  selected: Selected,
  mode: Intent['mode'],
  options: SendOptions = {},
): Promise<DeployReport> {
  const { programs, skipped: skip, substituted, forked = {} } = selected;
  const { as, dryRun, force = false, paths } = options;
  const signer = session.accounts.signer(as);
  const owner = await addressOf(session, signer);
  const impersonated = await addressToImpersonate(session, options.impersonate);
  const impersonation = new Impersonation(session, owner, impersonated);
  // A transaction that a node still holds would be rejected, and paid for, if its impersonation ended first.
  const finished = dryRun
    ? []
    : await settleInFlight(session, unskipped(selected), owner).finally(() => impersonation.endLeftovers(programs));

  session.emit({ type: 'phase', title: 'Planning' });
  const chain = new ChainPrograms(session.client);
  const intent = { mode, owner, skip, substituted, force, forked, impersonated, paths };
  const entries = await planAgainstChain(session, chain, programs, intent);
  const reports = entries.map((entry) => entry.report);
  if (impersonated) assertImpersonates(session, reports);
  const version = versionAt(session.facts.consensusHeights, await session.client.height());
  if (!session.mines && reports.some(isSent) && version === ABORTING_VERSION) warn(session, ABORTING_WARNING);

  const sentBefore = [...(options.sentBefore ?? []), ...finished];
  const blocked = blockedError(entries, { ...intent, isStart: options.isStart, sentBefore });
  const build = async (): Promise<BuiltPlan> => {
    const settings = { privateKey: signer.privateKey, prove: demandsProofs(session), mines: session.mines, force };
    const built = await buildPlan(session, chain, entries, settings);
    for (const [{ program }, transaction] of built) assertFitsRequest(session, transaction, program.id);
    return built;
  };
  try {
    let built: BuiltPlan = blocked && !dryRun ? new Map() : await build();
    session.emit({ type: 'plan', programs: reports });
    if (dryRun) return { programs: reports };
    if (blocked) throw blocked;
    const fees = [...built.values()].reduce((sum, transaction) => sum + transaction.fee, 0);
    if (fees > 0) await ensureFunds(session, chain, signer, fees);
    // They are noted first, so that a kill never leaves one on the chain without its state.
    const arriving = Object.entries(forked).filter(([id]) => reports.some((each) => each.id === id && isSent(each)));
    if (arriving.length > 0) await session.fork?.addForked(Object.fromEntries(arriving));
    const upgraded = entries.filter(({ report }) => report.impersonated && isSent(report));
    await impersonation.during(
      upgraded.map(({ program }) => program),
      async () => {
        // A new build holds only the transactions that have not been accepted yet.
        while (!(await sendDeployments(session, built, owner))) built = await build();
      },
    );
    return { programs: reports };
  } catch (error) {
    throw DevnetError.from(error).withDetails({ programs: reports });
  }
}

/** Deploys to one network take turns: a block holds one deployment for each payer. */
export function withDeployLock<T>(
  folder: { path: string },
  { emit, signal }: Control,
  work: () => Promise<T>,
): Promise<T> {
  const onWait = (): void => emit({ type: 'phase', title: 'Waiting for another deploy to finish' });
  return withLock(join(folder.path, 'deploy.lock'), { timeoutMs: Infinity, signal, onWait }, work);
}

export function deployPrograms(
  session: MayBeFork<Session>,
  selected: Selected,
  mode: Intent['mode'],
  options: SendOptions = {},
): Promise<DeployReport> {
  return withDeployLock(session.folder, session, () => planAndSend(session, selected, mode, options));
}
