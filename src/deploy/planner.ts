import {
  CREDITS,
  findComponent,
  firstLineOf,
  hasConstructor,
  isSameInAnyOrder,
  isSameProgram,
  type Program,
} from '../aleo/bytecode/program.js';
import { locatorOf } from '../aleo/bytecode/syntax.js';
import type { Run } from '../aleo/interpreter/commands.js';
import { CLOCK_VERSION, type Deployment, type Environment } from '../aleo/interpreter/environment.js';
import type { Value } from '../aleo/interpreter/instructions.js';
import { runConstructor, type ConstructorContext } from '../aleo/upgrade/constructor.js';
import { compareVersions } from '../aleo/upgrade/findings.js';
import { policyOf } from '../aleo/upgrade/policy.js';
import { explainRefusal, type Refusal } from '../aleo/upgrade/refusal.js';
import { hasOwnersMapping, namesOwner, unwrapped } from '../aleo/upgrade/wrapping.js';
import { START_AFRESH, versionAt } from '../config/heights.js';
import { versionOf } from '../config/versions.js';
import type { ProgramReport } from '../events.js';
import type { ForkedPrograms } from '../fork/forked.js';
import type { DeployedProgram } from '../transactions/chain-programs.js';
import { shownPath } from '../support/files.js';
import { quoteForShell } from '../support/words.js';
import { SUBSTITUTE_INSTEAD } from './impersonation.js';
import { limitsBroken, nameSurcharge, refusalFor, type RuleContext } from './limits.js';
import { lostSubstitutions } from './lost-substitutions.js';
import { publicWarnings } from './public-rules.js';
import type { AddressSwaps } from './substitute.js';

/** From this consensus version on, a program without a constructor runs only after a second deployment. */
const REDEPLOY_VERSION = versionOf('second deployments');

interface ChainState {
  height: number;
  consensusHeights: number[];
  networkId: number;
  deployed: ReadonlyMap<string, DeployedProgram>;
  /** The checksums of the local programs, by id. */
  checksums: ReadonlyMap<string, string>;
  /** The time at which the plan is made, in seconds. */
  timestamp?: number;
  /** What constructors can ask of the chain. Without it, they are judged as far as they ask nothing. */
  lookups?: Pick<Environment, 'read' | 'deployment' | 'compute'>;
}

export interface Intent {
  /** `before-v9` is the pass that only lands programs without a constructor. */
  mode: 'deploy' | 'upgrade' | 'before-v9';
  owner: string;
  skip: ReadonlySet<string>;
  force: boolean;
  /** The substitutions that the programs have had. */
  substituted?: AddressSwaps;
  /** The chain is not ours. */
  isForeign?: boolean;
  /** The programs that come, or came, from a fork's origin. */
  forked?: ForkedPrograms;
  /** The address that wrapped constructors take the owner for. */
  impersonated?: string;
  /** The paths that the user named. Advice repeats them, since a command without them means another project. */
  paths?: string[];
}

export interface PlanEntry {
  program: Program;
  report: ProgramReport;
  /** This is set if the constructor would accept another signer. */
  signerRefusal?: Refusal;
}

export function isSent({ action }: ProgramReport): boolean {
  return action === 'deploy' || action === 'upgrade';
}

export function cannotRun(program: Program, edition: number | undefined, version: number): boolean {
  return edition === 0 && !hasConstructor(program) && program.id !== CREDITS && version >= REDEPLOY_VERSION;
}

type Fields = Partial<ProgramReport> & Pick<ProgramReport, 'action'>;

class Planner {
  readonly entries: PlanEntry[] = [];
  /** The least height at which the next transaction is sent: each before it takes a block. */
  private height: number;
  /** Programs that are not on the chain, and that this plan will not put there. */
  private readonly absent = new Set<string>();
  /** The programs that this plan puts there. */
  private readonly planned = new Map<string, Deployment>();
  private readonly written = new Map<string, Value | null>();
  /** Programs whose state we cannot forecast: their constructors may write it, or it comes from a fork's origin. */
  private readonly opaque = new Set<string>();

  constructor(
    private readonly state: ChainState,
    private readonly intent: Intent,
  ) {
    this.height = state.height;
  }

  add(program: Program): void {
    const deployed = this.state.deployed.get(program.id);
    const changed = deployed !== undefined && !isSameProgram(deployed.program, program);
    let edition = deployed?.edition;

    if (this.intent.skip.has(program.id)) {
      const isStuck = deployed && cannotRun(deployed.program, edition, this.version);
      this.enter(program, {
        action: 'skip',
        reasons: [changed ? 'Left out with --skip, though it has changed.' : 'Left out with --skip.'],
        warnings: isStuck ? ['It stays at edition 0, at which neither it nor a program that imports it can run.'] : [],
      });
      if (!deployed) this.absent.add(program.id);
      return;
    }
    // A second deployment must repeat the first to the letter, and --force sends even a new order.
    const mindsOrder = this.intent.force || cannotRun(program, edition, this.version);
    if (changed && !mindsOrder && isSameInAnyOrder(deployed.program, program)) {
      this.enter(program, { action: 'skip', reasons: ['Identical to the chain, but for the order of its parts.'] });
      return;
    }
    if (!deployed || changed) {
      const report = this.judge(program, deployed);
      if (!isSent(report)) return void (deployed || this.absent.add(program.id));
      edition = report.edition ?? undefined;
    }
    if (cannotRun(program, edition, this.version) && this.intent.mode !== 'before-v9') {
      this.redeploy(program);
    } else if (deployed && !changed) {
      this.enter(program, { action: 'skip', reasons: ['Identical to the chain.'] });
    }
  }

  private get version(): number {
    return versionAt(this.state.consensusHeights, this.height);
  }

  private get ruleContext(): RuleContext {
    const { consensusHeights, deployed } = this.state;
    const lookUp = (id: string): Program | undefined => (this.planned.get(id) ?? deployed.get(id))?.program;
    return { consensusHeights, height: this.height, lookUp };
  }

  private redeploy(program: Program): void {
    const { reasons, suggestions } = describeRefusals(limitsBroken(program, 'repeat', this.ruleContext), this.intent);
    if (reasons.length === 0 || this.intent.force) {
      this.enter(program, { action: 'deploy', edition: 1, reasons: ['Again, since edition 0 cannot run.'] });
    } else {
      const why = 'Edition 0 cannot run, and a second deployment would be refused.';
      this.enter(program, { action: 'blocked', reasons: [why, ...reasons], suggestions });
    }
  }

  private judge(program: Program, deployed: DeployedProgram | undefined): ProgramReport {
    const edition = deployed ? deployed.edition + 1 : 0;
    const lacking = program.imports.filter((id) => this.absent.has(id));
    const refusals = limitsBroken(program, deployed ? 'upgrade' : 'new', this.ruleContext);
    const warnings: string[] = [];
    if (lacking.length > 0) refusals.push(this.explainLack(program, lacking));
    if (deployed) {
      // Where no upgrade can ever pass, advice on making one would mislead.
      const isFinal = ['noupgrade', 'none'].includes(policyOf(unwrapped(deployed.program)).kind);
      const findings = compareVersions(unwrapped(deployed.program), unwrapped(program), this.version);
      if (this.intent.mode !== 'upgrade') {
        const reason = `It has changed since edition ${deployed.edition} was deployed.`;
        const command = ['aleo-devnet upgrade', ...(this.intent.paths ?? []).map(shownPath).map(quoteForShell)];
        const upgrade = `run \`${command.join(' ')}\``;
        const afresh = `no upgrade allows this change, so mend it or start afresh: ${START_AFRESH}`;
        if (isFinal) refusals.push({ reason, suggestions: [] });
        else if (findings.problems.length > 0) refusals.push({ reason, suggestions: [afresh], elsewhere: [] });
        else refusals.push({ reason, suggestions: [upgrade] });
      }
      for (const { rule, component, message, fix } of findings.problems) {
        const line = program.components.get(component)?.line ?? firstLineOf(program);
        const suggestions = isFinal && rule !== 'constructor-missing' ? [] : [fix];
        refusals.push({ reason: `${program.origin}:${line}: ${message}`, suggestions });
      }
      warnings.push(...findings.warnings.map(({ message, fix }) => `${message}\n  ${fix}`));
    }

    // A changed constructor never runs, so it is the deployed one that says who may upgrade.
    const guard = deployed ? unwrapped(deployed.program) : program;
    const canImpersonate = deployed !== undefined && hasOwnersMapping(deployed.program);
    const impersonated = canImpersonate ? this.intent.impersonated : undefined;
    const context = this.contextFor(program, edition, impersonated);
    const run = runConstructor(guard, context);
    if (run.verdict === 'fails') {
      const refusal = this.explainFailure(program, guard, context, run);
      const { wantedSigner } = refusal;
      const suggestions = [`send it as its admin: \`aleo-devnet upgrade --impersonate ${wantedSigner}\``];
      refusals.push(canImpersonate && wantedSigner ? { ...refusal, suggestions } : refusal);
    }
    if (this.intent.impersonated && deployed && !canImpersonate && namesOwner(guard) && run.verdict !== 'passes') {
      const reason = 'It is not forked, so its owner is the real signer, and cannot be impersonated.';
      refusals.push({ reason, suggestions: refusals.some((each) => each.wantedSigner) ? [] : [SUBSTITUTE_INSTEAD] });
    }
    if (run.verdict === 'unknown')
      warnings.push(
        `Its constructor cannot be judged beforehand (at \`${run.stop?.statement}\`), so the chain will decide.`,
      );

    // What lands before V9 is known to be old, and is often a program that the public networks have.
    const isFromOrigin = !deployed && this.intent.forked?.[program.id] !== undefined;
    if (refusals.length === 0 && this.intent.mode !== 'before-v9' && !isFromOrigin)
      warnings.push(...publicWarnings(program, !deployed, this.ruleContext));

    const sent = refusals.length === 0 || (this.intent.force && lacking.length === 0);
    if (sent && (run.verdict === 'unknown' || isFromOrigin)) this.opaque.add(program.id);
    if (sent) for (const [slot, value] of run.writes) this.written.set(slot, value);
    const { reasons, suggestions } = describeRefusals(refusals, this.intent);
    const lost =
      deployed && !this.intent.isForeign
        ? lostSubstitutions(program, deployed.program, { substituted: this.intent.substituted, isSent: sent })
        : undefined;
    if (sent && lost?.isSure)
      warnings.push(`The chain has a development account where this has another address.\n  ${lost.fix}`);
    const fields: Fields = {
      ...(sent ? { action: deployed ? 'upgrade' : 'deploy', edition } : { action: 'blocked' }),
      reasons,
      suggestions: lost && !sent ? [lost.fix, ...(lost.isSure ? [] : suggestions)] : suggestions,
      warnings,
      unjudged: run.verdict === 'unknown',
      ...(impersonated && { impersonated }),
      checksum: run.seen.get('checksum') ?? (policyOf(guard).kind === 'checksum' ? (context.checksum ?? null) : null),
    };
    const signerRefusal = refusals.find(({ wantedSigner }) => wantedSigner);
    return this.enter(program, fields, signerRefusal);
  }

  /** An import that is blocked has advice of its own. One that is skipped has none. */
  private explainLack({ id }: Program, lacking: string[]): Refusal {
    const reason = `It imports ${lacking.join(', ')}, which will not be on the chain.`;
    const skipped = lacking.filter((each) => this.intent.skip.has(each)).join(', ');
    if (!skipped) return { reason, suggestions: [] };
    return {
      reason: `${reason} --skip leaves out ${skipped}.`,
      suggestions: [`take ${skipped} out of --skip (or \`skip\` in devnet.yaml), or skip ${id} too`],
    };
  }

  private explainFailure(program: Program, guard: Program, context: ConstructorContext, run: Run): Refusal {
    const statement = run.stop?.statement;
    if (context.version >= CLOCK_VERSION || !statement?.includes('block.timestamp'))
      return explainRefusal(guard, context, run);
    const read = findComponent(program, 'constructor')?.statements.find(({ text }) => text === statement);
    const problem = `its constructor reads block.timestamp, which fails before V${CLOCK_VERSION}`;
    const fault = { line: read?.line ?? firstLineOf(program), problem, allowedFrom: CLOCK_VERSION };
    return refusalFor(program, fault, this.state.consensusHeights);
  }

  private contextFor(program: Program, edition: number, owner = this.intent.owner): ConstructorContext {
    const { checksums, networkId, deployed, lookups, timestamp, consensusHeights } = this.state;
    const read = (slot: string): Value | null => {
      const id = slot.slice(0, slot.indexOf('/'));
      if (this.opaque.has(id)) return undefined;
      if (this.written.has(slot)) return this.written.get(slot);
      // A mapping that this plan brings is empty.
      const { name } = locatorOf(slot);
      const onChain = deployed.get(id) ?? (this.planned.has(id) || id === program.id ? null : lookups?.deployment(id));
      if (onChain === null || (onChain && !findComponent(onChain.program, 'mapping', name))) return null;
      return lookups?.read(slot);
    };
    return {
      ...{ program, edition, networkId, timestamp, read },
      owner,
      checksum: checksums.get(program.id),
      height: this.height + 1,
      version: versionAt(consensusHeights, this.height + 1),
      deployment: (id) => this.planned.get(id) ?? lookups?.deployment(id),
      compute: (computation) => lookups?.compute(computation),
    };
  }

  private enter(program: Program, fields: Fields, signerRefusal?: Refusal): ProgramReport {
    const deployed = this.state.deployed.get(program.id);
    const report: ProgramReport = {
      id: program.id,
      policy: policyOf(unwrapped(deployed?.program ?? program)).kind,
      edition: deployed?.edition ?? null,
      transactionId: null,
      fee: null,
      nameSurcharge: 0,
      status: null,
      reasons: [],
      suggestions: [],
      warnings: [],
      unjudged: false,
      checksum: null,
      ...fields,
    };
    if (isSent(report)) {
      const hasOwner = this.version >= versionOf('constructors');
      report.nameSurcharge = nameSurcharge(program.id);
      this.planned.set(program.id, {
        program,
        edition: report.edition ?? 0,
        checksum: () => this.state.checksums.get(program.id),
        owner: () => (hasOwner ? this.intent.owner : null),
      });
      this.height++;
    }
    this.entries.push({ program, report, signerRefusal });
    return report;
  }
}

function describeRefusals(refusals: Refusal[], { isForeign }: Intent): Pick<ProgramReport, 'reasons' | 'suggestions'> {
  return {
    reasons: refusals.map((each) => each.reason),
    suggestions: [...new Set(refusals.flatMap((each) => (isForeign && each.elsewhere) || each.suggestions))],
  };
}

/** Decides what to do with each program. They must come imports first. It reads nothing and sends nothing. */
export function planDeployment(programs: Program[], state: ChainState, intent: Intent): PlanEntry[] {
  const planner = new Planner(state, intent);
  for (const program of programs) planner.add(program);
  return planner.entries;
}
