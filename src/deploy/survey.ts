import { NETWORKS } from '../config/options.js';
import { componentsOf, isSameProgram, type Program } from '../programs/bytecode/program.js';
import { elementOf, locatorOf, typesIn } from '../programs/bytecode/syntax.js';
import { breaksParserLimits } from '../programs/rules/rules.js';
import { mapLimited } from '../support/async.js';
import type { ChainPrograms, DeployedProgram } from '../transactions/chain-programs.js';
import type { Chain } from '../transactions/chain.js';
import { planDeployment, type Intent, type PlanEntry } from './planner.js';
import { canonicalOf } from './reading.js';

/** A mapping may hold the struct of a program that is not imported. */
function idsNamedBy(program: Program): string[] {
  const inMappings = componentsOf(program, 'mapping').flatMap((mapping) => mapping.statements.flatMap(typesIn));
  return [program.id, ...program.imports, ...inMappings.flatMap((type) => locatorOf(elementOf(type)).program ?? [])];
}

/** Reads from the chain all that the planner asks for, and gives its plan. */
export async function planAgainstChain(
  session: Chain,
  chain: ChainPrograms,
  local: Program[],
  intent: Intent,
): Promise<PlanEntry[]> {
  const deployed = new Map<string, DeployedProgram>();
  await mapLimited([...new Set(local.flatMap(idsNamedBy))], 4, async (id) => {
    const found = await chain.find(id);
    if (found) deployed.set(id, found);
  });

  // What is plainly identical needs no SDK, which is why a deploy with nothing to do is quick.
  const checksums = new Map<string, string>();
  const programs: Program[] = [];
  for (const program of local) {
    const onChain = deployed.get(program.id)?.program;
    const settled = intent.skip.has(program.id) || (onChain !== undefined && isSameProgram(onChain, program));
    const canonical = settled || breaksParserLimits(program) ? undefined : await canonicalOf(session, program);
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
