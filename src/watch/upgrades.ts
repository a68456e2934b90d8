import type { Program } from '../aleo/bytecode/program.js';
import { selectionOptions } from '../config/options-schema.js';
import { SETTINGS_FILES } from '../config/surroundings.js';
import type { Connection } from '../connection/connection.js';
import { type CallOptions, type Context } from '../connection/context.js';
import { deployPrograms, type DeployReport } from '../deploy/deploy.js';
import { completePrograms, leoSourceFor } from '../deploy/gather.js';
import { limitsBroken } from '../deploy/limits.js';
import { NO_PROGRAMS, type Selection } from '../deploy/selection.js';
import { DevnetError, hasCode } from '../errors.js';
import type { ProgramReport } from '../events.js';
import { readContext } from '../networks.js';
import { selectionFor } from '../operations/deploy.js';
import { operation } from '../operations/operation.js';
import { pathsToDeploy } from '../projects/roots.js';
import { findFileUpward, shownPath } from '../support/files.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import type { Session } from '../transactions/chain.js';
import { watchRounds, type Watched, type WatchRound } from './rounds.js';
import { changesToNetwork, settingsFileOf } from './settings.js';

export type WatchOptions = Omit<Selection, 'dev'> & CallOptions;

/** Suggests a fresh chain for a blocked upgrade, unless the program would not land there either. */
async function withFreshChainAdvice(error: unknown, programs: Program[], session: Session): Promise<unknown> {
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
  return error.reworded({ suggestions: [...error.suggestions, fresh] });
}

/** The context with `devnet.yaml` as it is now. What was given in place of the file's settings stays. */
async function withSavedSettings(context: Context): Promise<Context> {
  const { folder, surroundings, defaults, accounts } = context;
  const { cwd, file } = surroundings;
  const old = file?.settings ?? {};
  const given = Object.entries(defaults).filter(([name, value]) => value !== old[name as keyof typeof defaults]);
  const named = Object.entries(accounts.named).filter(([name, source]) => source !== old.accounts?.[name]);
  const options = { ...Object.fromEntries(given), accounts: Object.fromEntries(named), cwd, config: file?.path };
  return { ...(await readContext(options)), folder };
}

function assertSameNetwork(started: Context, now: Context): void {
  const changed = changesToNetwork(started.surroundings.file?.settings, now.surroundings.file?.settings);
  if (changed.length === 0) return;
  const message = `${shownPath(settingsFileOf(now))} has another ${changed.join(', ')}, which the running network cannot take`;
  throw new DevnetError('SETTINGS_MISMATCH', message, ['stop the network and start it again, or undo that edit']);
}

/** Keeps the chain, and upgrades its programs in place after each save. */
async function* upgradeOnSave(
  connection: Connection,
  options: WatchOptions,
  given: string[],
): AsyncGenerator<WatchRound> {
  const started = await connection.context();
  const atStart = await connection.session();
  // A file that is there and was not read has been turned off with `config: false`.
  const isFileOff = !started.surroundings.file && findFileUpward(started.surroundings.cwd, ...SETTINGS_FILES);
  let context = started;
  const sources = (): Pick<Watched, 'paths' | 'leo'> => ({
    paths: pathsToDeploy(context.surroundings, given),
    leo: leoSourceFor(atStart, options.from ?? context.defaults.from),
  });
  yield* watchRounds(
    {
      ...sources(),
      settingsFiles: isFileOff ? [] : [settingsFileOf(started)],
      async reread() {
        if (!isFileOff) context = await withSavedSettings(started);
        assertSameNetwork(started, context);
        return sources();
      },
      async act(local) {
        const session = { ...(await connection.session('blocks')), accounts: context.accounts };
        const selection = await selectionFor(context, options, false);
        const selected = local ? await completePrograms(session, local, selection) : NO_PROGRAMS;
        await deployPrograms(session, selected, 'upgrade', { isStart: true }).catch(async (error: unknown) => {
          throw await withFreshChainAdvice(error, selected.programs, session);
        });
        return {};
      },
    },
    connection.control,
  );
}

export const watch = operation(selectionOptions, async (network, options: WatchOptions, paths: string[]) =>
  upgradeOnSave(network, options, paths),
);
