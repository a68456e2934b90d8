import { inImportOrder } from '../aleo/graph.js';
import { awaitStartup } from '../connection/await-startup.js';
import { Connection } from '../connection/connection.js';
import { planAndSend, type DeployReport } from '../deploy/deploy.js';
import type { MayBeFork } from '../deploy/fork-selection.js';
import { completePrograms } from '../deploy/gather.js';
import { isNewInSecondPass } from '../deploy/preflight.js';
import { NO_PROGRAMS, type Selected } from '../deploy/selection.js';
import { ENGINE_BY_KIND } from '../engines/engines.js';
import { hasCode } from '../errors.js';
import type { ProgramReport } from '../events.js';
import { readManifest, writeManifest, type Manifest } from '../storage/manifest.js';
import { discardLedgers, stopRun } from '../storage/run-record.js';
import { noteFinished, noteUnfinished, readUnfinished } from '../storage/unfinished.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import type { Session } from '../transactions/chain.js';
import type { Launched } from './launch.js';
import type { Started, StartRequest } from './options.js';
import { preflightWhileHeld } from './preflight.js';

/** What was deployed before V9. */
interface FirstPass {
  reports: ProgramReport[];
  /** It may hold the transactions of the second pass. */
  build?: Session['build'];
}

async function sessionFor(
  request: StartRequest,
  launched: Launched,
  pass: 'before-v9' | 'ready',
): Promise<MayBeFork<Session>> {
  const { supervisor, source, manifest } = launched;
  const { manualBlocks, blockTime } = request.settings;
  // A start makes the blocks for its own programs, whenever the user wants the later ones.
  const minesOnRequest =
    ENGINE_BY_KIND[manifest.engine].mines && Boolean(pass === 'before-v9' || manualBlocks || blockTime);
  const onTopUp = (id: string): void => void source.cache?.topUps.push(id);
  const network = Connection.to(request, request.settings, supervisor);
  return { ...(await network.session(pass === 'before-v9' ? 'reads' : 'blocks')), minesOnRequest, onTopUp };
}

/** Waits until the network is ready, and deploys on the way what must land before V9. */
async function makeReady(request: StartRequest, launched: Launched): Promise<FirstPass> {
  const { folder, settings, control } = request;
  const { supervisor, manifest, goalHeight, initial } = launched;
  // Five minutes, and more where many blocks must pass, or snarkOS must prove its own genesis.
  const timeout = 300 + Math.max(0, goalHeight - 22) * 6 + Math.max(0, manifest.validators - 10) * 300;
  const ready = (): Promise<void> => awaitStartup(supervisor, 'programs', control, settings.timeout ?? timeout);
  if (initial.beforeV9.length === 0) return ready().then(() => ({ reports: [] }));

  await awaitStartup(supervisor, 'holding', control, settings.timeout);
  const session = await sessionFor(request, launched, 'before-v9');
  const build = await preflightWhileHeld(session, launched);
  const beforeV9 = { ...NO_PROGRAMS, programs: initial.beforeV9, forked: initial.selected?.forked };
  const { programs: reports } = await planAndSend({ ...session, build }, beforeV9, 'before-v9', { isStart: true });
  await supervisor.endHold();
  await ready();
  const ids = initial.beforeV9.map(({ id }) => id);
  await noteUnfinished(folder.chain, ids, true);
  return { reports, build };
}

/** Adds the programs that an interrupted start left at an edition that cannot run. */
async function withLeftovers(session: Session, selected: Selected, ids: string[]): Promise<Selected> {
  const chain = new ChainPrograms(session.client);
  const others = ids.filter((id) => !selected.programs.some((program) => program.id === id));
  const leftovers = await Promise.all(others.map(async (id) => (await chain.require(id)).program));
  return { ...selected, programs: inImportOrder([...leftovers, ...selected.programs]) };
}

/**
 * A start's programs, onto the network's own chain, which may hold other versions by now. If only `devnet.yaml` lists
 * them, a blocked plan is a warning: an edited program must not keep the network down that `upgrade` needs.
 */
export async function deployAgain(
  request: StartRequest,
  session: MayBeFork<Session>,
  wanted: Selected,
): Promise<ProgramReport[]> {
  const { folder, settings } = request;
  const selected = await withLeftovers(session, wanted, readUnfinished(folder)?.programs ?? []);
  try {
    const paths = settings.origins.deploy ? [] : settings.deploy;
    const { programs } = await planAndSend(session, selected, 'deploy', { isStart: true, paths });
    await noteFinished(folder);
    return programs;
  } catch (error) {
    if (!hasCode(error, 'PLAN_BLOCKED') || !settings.origins.deploy) throw error;
    const advice = error.suggestions.map((suggestion) => `Try: ${suggestion}`);
    session.emit({ type: 'warning', message: [error.message.replaceAll('\n  ', '\n'), ...advice].join('\n') });
    return (error.details as DeployReport).programs;
  }
}

async function deployInitial(request: StartRequest, launched: Launched, first: FirstPass): Promise<ProgramReport[]> {
  const { folder, settings } = request;
  const { supervisor, source, initial, manifest } = launched;
  if (source.from === 'genesis' && first.reports.length === 0) await source.cache?.keep(NO_PROGRAMS, [], supervisor);
  if (!initial.local && !initial.selected && !readUnfinished(folder))
    return source.from === 'cache' ? source.reports : [];

  const session = await sessionFor(request, launched, 'ready');
  const selected = initial.local
    ? await completePrograms(session, initial.local, { ...settings, remembered: manifest.remembered, isStart: true })
    : (initial.selected ?? NO_PROGRAMS);
  if (source.from === 'stored') return deployAgain(request, session, selected);

  const sending = { isStart: true, sentBefore: first.reports.map(({ id }) => id) };
  const sent = await planAndSend({ ...session, build: first.build ?? session.build }, selected, 'deploy', sending);
  await noteFinished(folder);
  const reports = [...first.reports, ...sent.programs.filter((report) => isNewInSecondPass(first.reports, report))];
  await source.cache?.keep(selected, reports, supervisor);
  return reports;
}

/** Stops the network of a start that failed, and gives the error to throw. */
async function stopFailedStart(
  request: StartRequest,
  launched: Launched,
  error: unknown,
  wasReady: boolean,
): Promise<unknown> {
  const { folder, control } = request;
  const { supervisor, source } = launched;
  // A start that never got ready, or whose programs were refused, must not pin its settings.
  const mustUndo = wasReady
    ? hasCode(error, 'PLAN_BLOCKED', 'INVALID_PROGRAM')
    : !hasCode(error, 'NO_NETWORK', 'SUPERVISOR_LOST');
  const removeChain = (): Promise<void> => discardLedgers(folder, control.emit).then(() => folder.removeChain());
  const forgetSettings = async (earlier: Manifest): Promise<void> => {
    const manifest = await readManifest(folder);
    if (manifest) await writeManifest(folder, { ...manifest, remembered: earlier.remembered });
  };
  const undo = source.from === 'stored' ? () => forgetSettings(source.chain) : removeChain;
  const afterwards = mustUndo ? undo : undefined;
  await request.beforeTeardown?.();
  await stopRun(folder, supervisor.record, { emit: control.emit, afterwards });

  if (source.from === 'cache' && !wasReady && hasCode(error, 'NODE_FAILED', 'START_TIMEOUT'))
    await source.cache.drop(source.selected);
  if (source.from !== 'stored' || !hasCode(error, 'PLAN_BLOCKED')) return error;
  const restart = 'the network is stopped again: first start it without --deploy';
  return error.reworded({ suggestions: [restart, ...error.suggestions] });
}

/** Brings a launched network to readiness with its programs, and detaches it if it is to outlive us. */
export async function finishStart(request: StartRequest, launched: Launched): Promise<Started> {
  const { supervisor, source } = launched;
  let wasReady = false;
  try {
    const first = await makeReady(request, launched);
    wasReady = true;
    // A fork with no programs yet needs its note too, by which its snapshots are known.
    if (launched.manifest.fork) await supervisor.addForked({ programs: {} });
    const programs = await deployInitial(request, launched, first);
    if (launched.manifest.fork?.file) await (await sessionFor(request, launched, 'ready')).client.loadForkFile();
    await supervisor.finishStart({ detach: request.settings.detach ?? false });
    return { supervisor, from: source.from, programs };
  } catch (error) {
    throw await stopFailedStart(request, launched, error, wasReady);
  }
}
