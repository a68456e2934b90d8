import { NETWORKS } from '../config/options.js';
import { DevnetError, hasCode } from '../errors.js';
import { isSameProgram, parseProgram, type Program } from '../programs/bytecode/program.js';
import { mapLimited, settlesWithin } from '../support/async.js';
import type { ChainPrograms, DeployedProgram } from '../transactions/chain-programs.js';
import { planDeployment, type Intent, type PlanEntry } from './planner.js';
import type { Session } from '../transactions/chain.js';

/** A builder that is warm reads a program in a fraction of this. */
const SLOW_READING_MS = 1000;

/** The SDK's own reading of a program: exactly the text that the chain would store. */
export async function canonicalOf(session: Session, program: Program): Promise<{ program: Program; checksum: string }> {
  try {
    const reading = session.build('canonical', { program: program.text });
    if (!(await settlesWithin(reading, SLOW_READING_MS)))
      session.emit({ type: 'detail', text: 'waiting for the transaction builder to start' });
    const { text, checksum } = await reading;
    return { program: parseProgram(text, program.id), checksum };
  } catch (error) {
    if (!hasCode(error, 'INVALID_PROGRAM')) throw error;
    throw new DevnetError(
      error.code,
      `${program.id} does not parse: ${error.message.slice(0, 400)}`,
      error.suggestions,
    );
  }
}

/** Reads from the chain all that the planner asks for, and gives its plan. */
export async function planAgainstChain(
  session: Session,
  chain: ChainPrograms,
  local: Program[],
  intent: Intent,
): Promise<PlanEntry[]> {
  const deployed = new Map<string, DeployedProgram>();
  await mapLimited([...new Set(local.flatMap((program) => [program.id, ...program.imports]))], 8, async (id) => {
    const found = await chain.find(id);
    if (found) deployed.set(id, found);
  });

  // What is plainly identical needs no SDK, which is why a deploy with nothing to do is quick.
  const checksums = new Map<string, string>();
  const programs: Program[] = [];
  for (const program of local) {
    const onChain = deployed.get(program.id)?.program;
    const settled = intent.skip.has(program.id) || (onChain !== undefined && isSameProgram(onChain, program));
    const canonical = settled ? undefined : await canonicalOf(session, program);
    if (canonical) checksums.set(program.id, canonical.checksum);
    programs.push(canonical?.program ?? program);
  }

  const { consensusHeights, network } = session.facts;
  const slots = new Map<string, string | null>();
  const state = {
    height: await session.client.height(),
    consensusHeights,
    networkId: NETWORKS.indexOf(network),
    deployed,
    checksums,
    slots,
  };
  for (;;) {
    const { entries, unread } = planDeployment(programs, state, intent);
    if (unread.size === 0) return entries;
    for (const slot of unread) {
      const [, program = '', mapping = '', key = ''] = /^(.+?)\/(\w+)\[(.*)\]$/.exec(slot) ?? [];
      slots.set(slot, await session.client.mapping(program, mapping, key));
    }
  }
}
