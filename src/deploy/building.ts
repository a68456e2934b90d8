import { findComponent, firstLineOf, parseProgram, printProgram, type Program } from '../aleo/bytecode/program.js';
import { diagnoseTypes } from '../aleo/diagnosis/diagnose.js';
import { policyOf } from '../aleo/upgrade/policy.js';
import { COST_OF_A_BYTE } from '../builder/fees.js';
import type { BuiltTransaction, DeploymentRequest } from '../builder/protocol.js';
import { versionAt, wayToVersion } from '../config/heights.js';
import { limitAt, limitOf } from '../config/versions.js';
import { DevnetError } from '../errors.js';
import { count, formatCredits } from '../support/words.js';
import { copiesOf, type ChainPrograms } from '../transactions/chain-programs.js';
import type { Chain, ChainFacts } from '../transactions/chain.js';
import { sdkErrorOf } from './canonical.js';
import { nameSurcharge } from './limits.js';
import { isSent, type PlanEntry } from './planner.js';

const TRANSACTION_BYTES = limitOf('transactionBytes');
/** The costs and fees below are in microcredits. */
const CONSTRUCTOR_COST = limitOf('constructorCost');
const MAX_FEE = 1e15;
const COST_OF_A_NAME = 1_000_000;
/** The signature and the fee's transition are not paid for by the byte, and are smaller than this. */
const UNPAID_BYTES = 5000;
const CHEAPEST = { text: 'program a.aleo; constructor: assert.eq true true;', cost: 2000 };

/** Building needs only this much, and reads no chain. */
export interface BuildContext extends Pick<Chain, 'build' | 'emit'> {
  facts: Pick<ChainFacts, 'consensusHeights' | 'endpoint'>;
}

/** One program's transaction, and the limits that only show once it is built. */
class Deployment {
  constructor(
    private readonly chain: BuildContext,
    private readonly program: Program,
    private readonly request: Omit<DeploymentRequest, 'program'>,
  ) {}

  async build(): Promise<BuiltTransaction> {
    const building = this.buildFrom(this.program.text, this.request.prove);
    const verdict = await sdkErrorOf(building);
    if (verdict === undefined) return building;
    throw await diagnoseTypes(this.program, verdict, (text) => sdkErrorOf(this.buildFrom(text)));
  }

  async assertWithinLimits(transaction: BuiltTransaction): Promise<void> {
    const { program } = this;
    const heights = this.chain.facts.consensusHeights;
    const version = versionAt(heights, this.request.height);
    const refuse = (line: number, problem: string, fix: string): DevnetError =>
      new DevnetError('PLAN_BLOCKED', `${program.origin}:${line}: ${problem}`, [fix]);
    if (transaction.fee > MAX_FEE) {
      const problem = `${program.id} costs ${formatCredits(transaction.fee)} credits, and no fee may be over ${formatCredits(MAX_FEE)}`;
      throw refuse(firstLineOf(program), problem, 'give the program a longer name');
    }

    // The fee pays for the size and for the constructor, so a small one rules out both, and saves measuring them.
    const paid = transaction.fee - nameSurcharge(program.id) - COST_OF_A_NAME;
    const maxBytes = limitAt(TRANSACTION_BYTES, version);
    const bytes = paid / COST_OF_A_BYTE + UNPAID_BYTES > maxBytes ? await this.sizeOf(transaction) : 0;
    if (bytes > maxBytes) {
      const laterVersion = TRANSACTION_BYTES.find(([, limit]) => limit >= bytes)?.[0];
      const problem = `the transaction for ${program.id} has ${bytes} bytes, and V${version} allows ${maxBytes}`;
      const fix = laterVersion ? wayToVersion(heights, laterVersion) : 'split the program in two';
      throw refuse(firstLineOf(program), problem, fix);
    }

    const budget = limitAt(CONSTRUCTOR_COST, version);
    const cost = paid > budget && policyOf(program).kind === 'custom' ? await this.constructorCost(transaction) : 0;
    if (cost > budget) {
      const problem = `the constructor of ${program.id} costs ${formatCredits(cost)} credits, and ${formatCredits(budget)} are allowed`;
      throw refuse(findComponent(program, 'constructor')?.line ?? 1, problem, 'move some of its work into a function');
    }
  }

  /** The SDK gives only the whole fee, so this compares it with that of a copy with the cheapest constructor. */
  private async constructorCost(transaction: BuiltTransaction): Promise<number> {
    const components = new Map([...this.program.components, ...parseProgram(CHEAPEST.text, 'twin').components]);
    const baseline = await this.buildFrom(printProgram({ ...this.program, components }), this.request.prove);
    const savedBytes = (await this.sizeOf(transaction)) - (await this.sizeOf(baseline));
    return transaction.fee - baseline.fee - savedBytes * COST_OF_A_BYTE + CHEAPEST.cost;
  }

  private sizeOf({ body }: BuiltTransaction): Promise<number> {
    return this.chain.build('size', { transaction: body });
  }

  private buildFrom(text: string, prove = false): Promise<BuiltTransaction> {
    return this.chain.build('deployment', { ...this.request, prove, program: text });
  }
}

/** The transactions that are still to be sent, in the plan's order. */
export type BuiltPlan = Map<PlanEntry, BuiltTransaction>;

interface BuildSettings {
  privateKey: string;
  prove: boolean;
  /** Each transaction gets a block of its own. */
  mines: boolean;
  /** Leave the limits to the engine. */
  force: boolean;
}

/**
 * Builds a plan's transactions, and notes their fees in it. That is done before the first is sent, so that the SDK's
 * type check stops a faulty program before its imports are paid for.
 */
export async function buildPlan(
  chain: Chain,
  programs: ChainPrograms,
  entries: PlanEntry[],
  settings: BuildSettings,
): Promise<BuiltPlan> {
  if (!entries.some(({ report }) => isSent(report))) return new Map();
  const tip = { height: await chain.client.height(), stateRoot: await chain.client.stateRoot() };
  return buildAt(chain, programs, entries, settings, tip);
}

/** Does what `buildPlan` does, for a chain that will have the given tip. */
export async function buildAt(
  chain: BuildContext,
  programs: Pick<ChainPrograms, 'withImports'>,
  entries: PlanEntry[],
  { mines, force, ...signing }: BuildSettings,
  { height, stateRoot }: { height: number; stateRoot: string },
): Promise<BuiltPlan> {
  const built: BuiltPlan = new Map();
  const toSend = entries.filter((entry) => isSent(entry.report));
  const unsent = toSend.filter((entry) => entry.report.status !== 'accepted');
  if (unsent.length === 0) return built;
  chain.emit({ type: 'phase', title: `Building ${count(unsent.length, 'transaction')}` });
  const pending = new Map(toSend.map(({ program, report }) => [program.id, { program, edition: report.edition ?? 0 }]));
  for (const [index, entry] of unsent.entries()) {
    const { program, report } = entry;
    chain.emit({ type: 'detail', text: program.id });
    const deployment = new Deployment(chain, program, {
      ...signing,
      endpoint: chain.facts.endpoint,
      programId: program.id,
      imports: copiesOf(await programs.withImports(program.imports, pending)),
      edition: report.edition ?? 0,
      height: height + (mines ? index : 0),
      stateRoot,
    });
    const transaction = await deployment.build();
    if (!force) await deployment.assertWithinLimits(transaction);
    report.fee = transaction.fee;
    built.set(entry, transaction);
  }
  return built;
}
