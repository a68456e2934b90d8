import { join } from 'node:path';
import type { AccountReference } from '../config/accounts.js';
import { versionAt } from '../config/heights.js';
import { DevnetError } from '../errors.js';
import type { ProgramReport } from '../events.js';
import { toProgramId, type Program } from '../programs/bytecode/program.js';
import { loadPrograms, type LocalPrograms } from '../programs/projects/load.js';
import { withLock } from '../support/lock.js';
import { chooseFrom } from '../support/words.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import { Executor } from './executor.js';
import { settleInFlight } from './in-flight.js';
import { ABORTING_VERSION, ABORTING_WARNING } from './limits.js';
import { leoSourceAt, withNetworkPrograms } from './network-programs.js';
import { isSent, type Intent } from './planner.js';
import { addressOf, assertHasSdk, type Session } from '../transactions/chain.js';
import { substitute, type Substitutions } from './substitute.js';
import { planAgainstChain } from './survey.js';

export interface DeployOptions {
  /** Who signs and pays. Account 0 unless given. */
  as?: AccountReference;
  /** Program ids to leave out. */
  skip?: string[];
  /** Addresses to replace, each with an account or another address. */
  substitute?: Substitutions;
  /** An endpoint to fetch network dependencies from. */
  from?: string;
  /** Include `dev_dependencies`. */
  dev?: boolean;
  /** Plan, with fees, and send nothing. A blocked program is then reported, and not thrown. */
  dryRun?: boolean;
  /** Send although the plan says no. */
  force?: boolean;
}

export interface DeployReport {
  /** In the order sent. */
  programs: ProgramReport[];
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

function skipSet(session: Session, programs: Program[], skip: string[] = []): Set<string> {
  const ids = programs.map((program) => program.id);
  const skipped = new Set(skip.map(toProgramId));
  for (const id of [...skipped].filter((each) => !ids.includes(each))) {
    session.emit({ type: 'warning', message: `--skip ${id} matches no program in the plan; ${chooseFrom(id, ids)}` });
  }
  return skipped;
}

async function planAndSend(
  session: Session,
  programs: Program[],
  mode: Intent['mode'],
  options: DeployOptions,
): Promise<DeployReport> {
  const signer = session.accounts.signer(options.as);
  const owner = await addressOf(session, signer);
  const skip = skipSet(session, programs, options.skip);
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

/** Adds what the programs need from other chains, and swaps addresses. */
export async function completePrograms(
  session: Session,
  local: LocalPrograms,
  options: DeployOptions,
): Promise<Program[]> {
  const { facts, client, accounts, emit } = session;
  const all = await withNetworkPrograms(local, {
    ...session,
    network: facts.network,
    from: options.from,
    chain: new ChainPrograms(client),
  });
  return substitute(all, options.substitute ?? {}, accounts, emit);
}

export async function deployPaths(
  session: Session,
  paths: string[],
  mode: 'deploy' | 'upgrade',
  options: DeployOptions,
): Promise<DeployReport> {
  const { network, endpoint } = session.facts;
  assertHasSdk(network);
  const local = await loadPrograms(
    paths,
    {
      dev: options.dev,
      leo: options.from ? leoSourceAt(options.from, network, session.signal) : { network, endpoint },
    },
    session,
  );
  return deployPrograms(session, await completePrograms(session, local, options), mode, options);
}
