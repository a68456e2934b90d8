import type { Settings } from '../../config/options.js';
import { deployPrograms, type DeployReport } from '../../deploy/deploy.js';
import { completePrograms } from '../../deploy/gather.js';
import { ENGINE_BY_KIND } from '../../engines/engines.js';
import { DevnetError, hasCode } from '../../errors.js';
import type { ProgramReport } from '../../events.js';
import { discardLedgers, stopRun } from '../../network/run-record.js';
import { awaitStartup } from '../../network/supervisor/await-startup.js';
import type { LocalPrograms } from '../../programs/projects/load.js';
import type { Session } from '../../transactions/chain.js';
import { openSession, sessionInputs, type SessionInputs } from '../session.js';
import type { Launched } from './launch.js';
import type { Started, StartRequest } from './options.js';

function inputsOf(request: StartRequest, { supervisor, source }: Launched): SessionInputs {
  return { ...sessionInputs(request, supervisor, request.control), onTopUp: (id) => source.cache?.topUps.push(id) };
}

async function takeDown(request: StartRequest, { supervisor }: Launched, discard: boolean): Promise<void> {
  await request.beforeTeardown?.();
  const { folder, control } = request;
  const removeChain = (): Promise<void> => discardLedgers(folder, control.emit).then(() => folder.removeChain());
  await stopRun(folder, supervisor.record, { emit: control.emit, afterwards: discard ? removeChain : undefined });
}

/** Waits until the network is ready, and gives what had to be deployed on the way, before V9. */
export async function makeReady(request: StartRequest, launched: Launched): Promise<ProgramReport[]> {
  const { settings, control } = request;
  const { supervisor, source, manifest, goalHeight, cargo } = launched;
  // Five minutes, and more where many blocks must pass, or snarkOS must prove its own genesis.
  const patience = 300 + Math.max(0, goalHeight - 22) * 6 + Math.max(0, manifest.validators - 10) * 300;
  try {
    let opened: ProgramReport[] = [];
    if (cargo.opening.length > 0) {
      await awaitStartup(supervisor, 'holding', control, settings.timeout);
      const holding = ENGINE_BY_KIND[manifest.engine].mines;
      const session = await openSession({ ...inputsOf(request, launched), holding }, 'reads');
      opened = (await deployPrograms(session, cargo.opening, 'opening')).programs;
      await supervisor.call('release', null);
    }
    await awaitStartup(supervisor, 'ready', control, settings.timeout ?? patience);
    return opened;
  } catch (error) {
    // A first start that never got ready leaves nothing worth keeping, and must not pin its settings.
    await takeDown(request, launched, source.from !== 'stored' && !hasCode(error, 'NO_NETWORK', 'SUPERVISOR_LOST'));
    if (source.from === 'cache' && hasCode(error, 'NODE_FAILED', 'START_TIMEOUT'))
      await source.cache.drop(source.programs);
    throw error;
  }
}

/**
 * A start's programs, onto the network's own chain, which may hold other versions by now. If only `devnet.yaml` lists
 * them, a blocked plan is a warning: an edited program must not keep the network down that `upgrade` needs.
 */
export async function deployAgain(
  session: Session,
  local: LocalPrograms,
  settings: Settings,
): Promise<ProgramReport[]> {
  const programs = await completePrograms(session, local, settings);
  try {
    return (await deployPrograms(session, programs, 'deploy', { skip: settings.skip, rename: settings.rename }))
      .programs;
  } catch (error) {
    if (!hasCode(error, 'PLAN_BLOCKED') || !settings.origins.deploy) throw error;
    const advice = error.suggestions.map((suggestion) => `Try: ${suggestion}`);
    session.emit({ type: 'warning', message: [error.message.replaceAll('\n  ', '\n'), ...advice].join('\n') });
    return (error.details as DeployReport).programs;
  }
}

async function deployCargo(
  request: StartRequest,
  launched: Launched,
  opened: ProgramReport[],
): Promise<ProgramReport[]> {
  const { supervisor, source, cargo } = launched;
  if (source.from === 'genesis' && opened.length === 0) await source.cache?.keep([], [], supervisor);
  if (!cargo.local && cargo.programs.length === 0) return source.from === 'cache' ? source.reports : [];

  // A start makes the blocks for its own programs, whenever the user wants the later ones.
  const { manualBlocks, blockTime, skip, rename } = request.settings;
  const holding = ENGINE_BY_KIND[launched.manifest.engine].mines && Boolean(manualBlocks || blockTime);
  const session = await openSession({ ...inputsOf(request, launched), holding }, 'blocks');
  if (cargo.local && source.from === 'stored') return deployAgain(session, cargo.local, request.settings);
  const programs = cargo.local ? await completePrograms(session, cargo.local, request.settings) : cargo.programs;
  const sent = (await deployPrograms(session, programs, 'deploy', { skip, rename })).programs;
  const isNews = ({ id, action }: ProgramReport): boolean =>
    action !== 'skip' || !opened.some((each) => each.id === id);
  const reports = [...opened, ...sent.filter(isNews)];
  await source.cache?.keep(programs, reports, supervisor);
  return reports;
}

/** Deploys to a ready network, and lets it go if it is to outlive us. */
export async function fill(request: StartRequest, launched: Launched, opened: ProgramReport[]): Promise<Started> {
  const { supervisor, source } = launched;
  try {
    const programs = await deployCargo(request, launched, opened);
    await supervisor.call('startTimer', null);
    if (request.settings.detach) await supervisor.call('detach', null);
    return { supervisor, from: source.from, programs };
  } catch (error) {
    await takeDown(request, launched, false);
    if (source.from !== 'stored' || !hasCode(error, 'PLAN_BLOCKED')) throw error;
    const restart = 'the network is stopped again: first start it without --deploy';
    throw new DevnetError(error.code, error.message, [restart, ...error.suggestions], error.details);
  }
}
