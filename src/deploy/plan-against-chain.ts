import { componentsOf, isSameProgram, type Program } from '../aleo/bytecode/program.js';
import { elementOf, locatorOf, typesIn } from '../aleo/bytecode/syntax.js';
import { inImportOrder } from '../aleo/graph.js';
import { wrappedLike } from '../aleo/upgrade/wrapping.js';
import { versionAt } from '../config/heights.js';
import { NETWORKS } from '../config/options.js';
import { warn } from '../events.js';
import { mapLimited } from '../support/async.js';
import type { ChainPrograms, DeployedProgram } from '../transactions/chain-programs.js';
import { timeOn, type Chain } from '../transactions/chain.js';
import { Lookups } from '../transactions/lookups.js';
import { readCanonically } from './canonical.js';
import { cannotRun, planDeployment, type Intent, type PlanEntry } from './planner.js';
import { unknownRulesWarning } from './public-rules.js';

/** Lists the programs whose structs this program's mappings hold. It need not import them. */
export function structOwnersOf(program: Program): string[] {
  const inMappings = componentsOf(program, 'mapping').flatMap((mapping) => mapping.statements.flatMap(typesIn));
  return inMappings.flatMap((type) => locatorOf(elementOf(type)).program ?? []);
}

/** Fetches the chain's versions of the programs, and of all that they refer to, at any depth. */
async function fetchDeployed(chain: ChainPrograms, local: Program[]): Promise<Map<string, DeployedProgram>> {
  const deployed = new Map<string, DeployedProgram>();
  const asked = new Set<string>();
  for (let named = local; named.length > 0;) {
    const ids = named.flatMap((program) => [program.id, ...program.imports, ...structOwnersOf(program)]);
    const next = [...new Set(ids)].filter((id) => !asked.has(id));
    for (const id of next) asked.add(id);
    const found = (await mapLimited(next, 4, (id) => chain.find(id))).filter((each) => each !== undefined);
    for (const each of found) deployed.set(each.program.id, each);
    named = found.map(({ program }) => program);
  }
  return deployed;
}

/** The imports, at any depth, that are not among the local programs, and that the chain has but cannot run. */
function unrunnableImports(
  local: Program[],
  deployed: ReadonlyMap<string, DeployedProgram>,
  skip: Intent['skip'],
  version: number,
): Program[] {
  const reached = new Set(local.filter(({ id }) => !skip.has(id)).flatMap(({ imports }) => imports));
  for (const id of reached) for (const next of deployed.get(id)?.program.imports ?? []) reached.add(next);
  return [...reached]
    .filter((id) => !local.some((program) => program.id === id))
    .flatMap((id) => deployed.get(id) ?? [])
    .filter(({ program, edition }) => cannotRun(program, edition, version))
    .map(({ program }) => program);
}

/** Reads from the chain all that the planner asks for, and gives its plan. */
export async function planAgainstChain(
  session: Chain,
  chain: ChainPrograms,
  given: Program[],
  intent: Intent,
): Promise<PlanEntry[]> {
  const deployed = await fetchDeployed(chain, given);
  const local = given.map((program) => wrappedLike(program, deployed.get(program.id)?.program));
  // What is plainly identical needs no SDK, which is why a deploy with nothing to do is quick.
  const { programs: own, checksums } = await readCanonically(session, local, (program) => {
    const onChain = deployed.get(program.id)?.program;
    return intent.skip.has(program.id) || (onChain !== undefined && isSameProgram(onChain, program));
  });

  const { consensusHeights, network } = session.facts;
  const height = await session.client.height();
  const version = versionAt(consensusHeights, height);
  const unknownRules = unknownRulesWarning(version);
  // A plan against an endpoint has it among its caveats.
  if (unknownRules && !intent.isForeign) warn(session, unknownRules);
  const unrunnable = unrunnableImports(own, deployed, intent.skip, version);
  const programs = inImportOrder([...unrunnable, ...own]);
  const lookups = new Lookups(session, chain);
  const timestamp = timeOn(session.facts);
  const state = {
    height,
    timestamp,
    consensusHeights,
    networkId: NETWORKS.indexOf(network),
    deployed,
    checksums,
    lookups,
  };
  return lookups.settle(() => planDeployment(programs, state, intent));
}
