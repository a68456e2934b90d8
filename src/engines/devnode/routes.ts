import { CREDITS } from '../../aleo/bytecode/program.js';
import { accessValue } from '../../aleo/values/text.js';
import { versionAt } from '../../config/heights.js';
import type { RouteSources } from '../engine.js';
import { rejectionIn } from '../log-format.js';
import { committeeAt } from './committees.js';

// The routes that the SDK and Leo ask snarkOS for, and the devnode lacks. Each is answered from what it does tell.

type Route = (sources: RouteSources, ...parts: string[]) => Promise<unknown>;

/** snarkOS too says "unknown" of a build that was not made in a git checkout. */
async function version({ engineVersion, consensusHeights }: RouteSources): Promise<unknown> {
  return {
    version: engineVersion,
    git_commit: 'unknown',
    git_branch: 'unknown',
    latest_consensus_version: versionAt(consensusHeights, Infinity),
    consensus_heights: consensusHeights,
  };
}

async function transactions({ held }: RouteSources): Promise<unknown> {
  return Object.fromEntries([...(await held())].map(([id, data]) => [id, { type: 'object', data }]));
}

async function transmissions({ held, build }: RouteSources): Promise<unknown> {
  const entries = [...(await held())].map(async ([id, data]) => [
    `${id}.${await build('checksum', { transaction: JSON.stringify(data) })}`,
    { type: 'transaction', transmission: { type: 'object', data } },
  ]);
  return Object.fromEntries(await Promise.all(entries));
}

async function rejection({ client, logEntry }: RouteSources, transactionId = ''): Promise<unknown> {
  const found = await client.lookUp(transactionId);
  if (found.status !== 'rejected') return undefined;
  const { place, index, command } = rejectionIn(logEntry(await client.originalId(transactionId)) ?? '') ?? {};
  if (!place) return undefined;
  const [program = '', resource] = place.split('/');
  const deployed = found.rejected?.deployment?.edition;
  const edition = deployed ?? (await client.edition(program));
  return { type: 'finalize', program_id: program, edition, resource, index, command: `${command};` };
}

/** The devnode does not count amendments, but a program's newest deployment shows whether it has none. */
async function amendments({ client }: RouteSources, program = '', asked?: string): Promise<unknown> {
  const edition = asked === undefined ? await client.edition(program) : Number(asked);
  const deployment = edition === undefined ? undefined : await client.deployment(program, edition);
  const isAmendment = deployment?.program_checksum !== undefined && deployment.program_owner === undefined;
  const exists = deployment !== undefined || (program === CREDITS && edition !== undefined);
  return exists && !isAmendment ? { program_id: program, edition, amendment_count: 0 } : undefined;
}

async function delegators({ client }: RouteSources, validator = ''): Promise<unknown> {
  const bonds = await client.mappingEntries(CREDITS, 'bonded');
  return bonds
    ?.filter(([staker, bond]) => staker !== validator && accessValue(bond, '.validator') === validator)
    .map(([staker]) => staker);
}

const ROUTES: [RegExp, Route][] = [
  [/^committee\/(latest|\d+)$/, committeeAt],
  [/^delegators\/(aleo1[a-z\d]{58})$/, delegators],
  [/^version$/, version],
  [/^memoryPool\/transactions$/, transactions],
  [/^memoryPool\/transmissions$/, transmissions],
  [/^memoryPool\/solutions$/, async () => ({})],
  [/^transaction\/rejected\/(\w+)\/reason$/, rejection],
  [/^program\/([\w.]+)\/(?:(\d+)\/)?amendment_count$/, amendments],
];

export async function answerFor(route: string, sources: RouteSources): Promise<unknown> {
  for (const [pattern, answer] of ROUTES) {
    const parts = pattern.exec(route)?.slice(1);
    if (parts) return answer(sources, ...parts);
  }
  return undefined;
}
