import { versionAt } from '../../config/heights.js';
import { CREDITS } from '../../programs/bytecode/program.js';
import { accessValue, integerOf } from '../../values/text.js';
import type { RouteSources } from '../engine.js';
import { rejectionIn } from '../log-grammar.js';

// The routes that the SDK and Leo ask snarkOS for, and the devnode lacks. Each is answered from what it does tell.

type Route = (sources: RouteSources, ...parts: string[]) => Promise<unknown>;

const amountOf = (value: string | undefined): number => Number(integerOf(value)?.amount ?? 0);

async function committee({ client }: RouteSources): Promise<unknown> {
  const [states = [], stakes, block] = await Promise.all([
    client.mappingEntries(CREDITS, 'committee'),
    client.mappingEntries(CREDITS, 'delegated').then((entries) => new Map(entries)),
    client.height().then((height) => client.block(height)),
  ]);
  const members = states.map(([address, state]) => {
    const isOpen = accessValue(state, '.is_open') === 'true';
    return [address, [amountOf(stakes.get(address)), isOpen, amountOf(accessValue(state, '.commission'))]] as const;
  });
  return {
    starting_round: block.header.metadata.round,
    members: Object.fromEntries(members),
    total_stake: members.reduce((sum, [, [stake]]) => sum + stake, 0),
  };
}

async function version({ engineVersion, consensusHeights }: RouteSources): Promise<unknown> {
  const latest = versionAt(consensusHeights, Infinity);
  return { version: engineVersion, latest_consensus_version: latest, consensus_heights: consensusHeights };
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

/** Nothing says how many there are, but the newest deployment says whether there is one. */
async function amendments({ client }: RouteSources, program = '', asked?: string): Promise<unknown> {
  const edition = asked === undefined ? await client.edition(program) : Number(asked);
  const deployment = edition === undefined ? undefined : await client.deployment(program, edition);
  const isAmendment = deployment?.program_checksum !== undefined && deployment.program_owner === undefined;
  const exists = deployment !== undefined || (program === CREDITS && edition !== undefined);
  return exists && !isAmendment ? { program_id: program, edition, amendment_count: 0 } : undefined;
}

const ROUTES: [RegExp, Route][] = [
  [/^committee\/latest$/, committee],
  [/^version$/, version],
  [/^memoryPool\/(?:transactions|transmissions)$/, async ({ held }) => Object.fromEntries(await held())],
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
