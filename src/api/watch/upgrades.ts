import { deployPrograms, type DeployReport } from '../../deploy/deploy.js';
import { completePrograms, type Selection } from '../../deploy/gather.js';
import { limitsBroken } from '../../deploy/limits.js';
import { leoSourceAt } from '../../deploy/network-programs.js';
import { DevnetError, hasCode } from '../../errors.js';
import type { ProgramReport } from '../../events.js';
import type { Program } from '../../programs/bytecode/program.js';
import { assertOptions } from '../../support/options.js';
import { ChainPrograms } from '../../transactions/chain-programs.js';
import type { Session } from '../../transactions/chain.js';
import type { CallOptions } from '../context.js';
import { controlFor, type Handle } from '../handle.js';
import { pathsToDeploy, withDefaults } from '../programs.js';
import { sessionOf } from '../session.js';
import { watchRounds, type WatchRound } from './rounds.js';

export type WatchOptions = Omit<Selection, 'dev'> & CallOptions;

/** A program that is wrong in itself would not land on a fresh chain either. */
async function withWayOut(error: unknown, programs: Program[], session: Session): Promise<unknown> {
  if (!hasCode(error, 'PLAN_BLOCKED')) return error;
  const known = await new ChainPrograms(session.client).programsOf(
    programs.flatMap((it) => it.imports).filter((id) => !programs.some((it) => it.id === id)),
  );
  const lookUp = (id: string): Program | undefined => programs.find((it) => it.id === id) ?? known.get(id);
  const moment = { ...session.facts, height: await session.client.height(), lookUp };
  const isHeldBack = ({ id, action, edition }: ProgramReport): boolean =>
    action === 'blocked' &&
    edition !== null &&
    programs.some((it) => it.id === id && limitsBroken(it, 'upgrade', moment).length === 0);
  if (!(error.details as DeployReport).programs.some(isHeldBack)) return error;
  const { flags } = session.folder;
  const fresh = `as it stands, only a fresh chain would take this edit: stop, then \`aleo-devnet start --watch --clear-storage${flags}\``;
  return new DevnetError(error.code, error.message, [...error.suggestions, fresh], error.details);
}

/** Keeps the chain, and upgrades its programs in place after each save. */
export async function* upgradeOnSave(
  handle: Handle,
  given: string[],
  options: WatchOptions,
): AsyncGenerator<WatchRound> {
  assertOptions(options, ['skip', 'substitute', 'rename', 'from']);
  const context = await handle.context();
  const selection = withDefaults(context, options, false);
  const { network, endpoint } = (await sessionOf(handle, options)).facts;
  yield* watchRounds(
    {
      paths: pathsToDeploy(context, given),
      leo: leoSourceAt(selection.from, { network, endpoint }, options.signal),
      async act(local) {
        const session = await sessionOf(handle, options, 'blocks');
        const programs = local ? await completePrograms(session, local, selection) : [];
        await deployPrograms(session, programs, 'upgrade', selection).catch(async (error: unknown) => {
          throw await withWayOut(error, programs, session);
        });
        return {};
      },
    },
    controlFor(handle, options),
  );
}
