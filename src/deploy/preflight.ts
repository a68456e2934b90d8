import { CREDITS, type Program } from '../aleo/bytecode/program.js';
import type { Builder, JobResult } from '../builder/protocol.js';
import { developmentSigner } from '../config/accounts.js';
import { NETWORKS } from '../config/options.js';
import type { ProgramReport } from '../events.js';
import { digestOf } from '../support/files.js';
import type { DeployedProgram } from '../transactions/chain-programs.js';
import type { ChainFacts } from '../transactions/chain.js';
import { programsBeforeV9 } from './before-v9.js';
import { blockedError } from './blocked.js';
import { buildAt, type BuildContext } from './building.js';
import { readCanonically } from './canonical.js';
import { structOwnersOf } from './plan-against-chain.js';
import { planDeployment, type Intent, type PlanEntry } from './planner.js';
import { unskipped, type Selected } from './selection.js';

// A start deploys in two passes: before V9, and once the chain is ready. Both are checked here before anything is sent.

/** A chain that has no program of the user's yet, and may not exist yet. */
export interface FreshChain extends Pick<ChainFacts, 'network' | 'consensusHeights'> {
  /** The height at which the second pass begins. */
  readyHeight: number;
  mines: boolean;
}

/** Whether a report of the second pass is news, and not a skip or a repeated refusal of a first-pass program. */
export function isNewInSecondPass(firstPass: ProgramReport[], { id, action }: ProgramReport): boolean {
  const first = firstPass.find((each) => each.id === id);
  return !first || (first.action !== 'blocked' && action !== 'skip');
}

function intentOf(mode: Intent['mode'], { skipped, substituted, forked }: Selected): Intent {
  const owner = developmentSigner(0).development?.address ?? '';
  return { mode, owner, skip: skipped, substituted, forked, force: false };
}

function planPasses(chain: FreshChain, selected: Selected, checksums: Map<string, string>): [PlanEntry[], PlanEntry[]] {
  const { consensusHeights, network, readyHeight } = chain;
  const state = { consensusHeights, networkId: NETWORKS.indexOf(network), checksums };
  const beforeV9 = programsBeforeV9(unskipped(selected));
  // A skipped import of an old program blocks it, so the first pass must see that one too.
  const early = selected.programs.filter((program) => beforeV9.includes(program) || selected.skipped.has(program.id));
  const empty = { ...state, height: 0, deployed: new Map() };
  const entries = planDeployment(early, empty, intentOf('before-v9', selected));
  const first = entries.filter(({ report }) => report.action !== 'skip');
  const deployed = new Map(beforeV9.map((program) => [program.id, { program, edition: 0 }]));
  const ready = { ...state, height: readyHeight, deployed };
  const second = planDeployment(selected.programs, ready, intentOf('deploy', selected));
  const firstPass = first.map(({ report }) => report);
  return [first, second.filter(({ report }) => isNewInSecondPass(firstPass, report))];
}

/** The structs of `credits.aleo` can only be read from a chain. */
export function canPreflight({ programs }: Selected): boolean {
  return !programs.some((program) => structOwnersOf(program).includes(CREDITS));
}

/** A quick check that needs no SDK. It reads the programs as they are spelled, so only a full build is sure. */
export function looksBlocked(chain: FreshChain, selected: Selected): boolean {
  return planPasses(chain, selected, new Map())
    .flat()
    .some(({ report }) => report.action === 'blocked');
}

/** On a fresh chain, every import but `credits.aleo` is in the plan. */
async function importsAmong(
  ids: Iterable<string>,
  planned: ReadonlyMap<string, DeployedProgram> = new Map(),
): Promise<Map<string, DeployedProgram>> {
  const wanted = new Set(ids);
  for (const id of wanted) for (const next of planned.get(id)?.program.imports ?? []) wanted.add(next);
  return new Map([...planned].filter(([id]) => wanted.has(id)));
}

/** Plans and builds both passes, sends nothing, and throws what would stop either. */
export async function preflight(
  context: BuildContext,
  chain: FreshChain,
  selected: Selected,
  stateRoot: string,
): Promise<void> {
  context.emit({ type: 'phase', title: 'Planning the whole start' });
  const isSkipped = (program: Program): boolean => selected.skipped.has(program.id);
  const { programs, checksums } = await readCanonically(context, selected.programs, isSkipped);
  const [first, second] = planPasses(chain, { ...selected, programs }, checksums);
  const entries = [...first, ...second];
  const blocked = blockedError(entries, { ...intentOf('deploy', selected), isStart: true });
  if (blocked) {
    context.emit({ type: 'plan', programs: entries.map(({ report }) => report) });
    throw blocked;
  }
  const settings = { privateKey: developmentSigner(0).privateKey, prove: false, mines: chain.mines, force: false };
  await buildAt(context, { withImports: importsAmong }, first, settings, { height: 0, stateRoot });
  await buildAt(context, { withImports: importsAmong }, second, settings, { height: chain.readyHeight, stateRoot });
}

/** Caches deployments, so that the real passes reuse the checked ones. A chain accepts any of its past state roots. */
export function reusingDeployments(build: Builder): Builder {
  const built = new Map<string, Promise<unknown>>();
  return (name, request) => {
    if (name !== 'deployment') return build(name, request);
    const key = digestOf({ ...request, stateRoot: undefined, imports: undefined });
    if (!built.has(key)) built.set(key, build(name, request));
    return built.get(key) as Promise<JobResult<typeof name>>;
  };
}
