import { findComponent, firstLineOf, parseProgram, printProgram, type Program } from '../aleo/bytecode/program.js';
import { diagnoseTypes } from '../aleo/diagnosis/diagnose.js';
import { limitAt, type Steps } from '../aleo/rules/counts.js';
import { policyOf } from '../aleo/upgrade/policy.js';
import type { BuiltTransaction, DeploymentRequest } from '../builder/protocol.js';
import { versionAt, wayToVersion } from '../config/heights.js';
import { DevnetError } from '../errors.js';
import { count, formatCredits } from '../support/words.js';
import { copiesOf, type ChainPrograms } from '../transactions/chain-programs.js';
import type { Chain, ChainFacts } from '../transactions/chain.js';
import { nameSurcharge } from './limits.js';
import { isSent, type PlanEntry } from './planner.js';
import { objectionTo } from './reading.js';

const TRANSACTION_BYTES: Steps = [[1, 128_000], [14, 768_000], [16, 2_304_000]]; // prettier-ignore
/** All in microcredits. */
const CONSTRUCTOR_COST: Steps = [[1, Infinity], [10, 4_000_000]]; // prettier-ignore
const MAX_FEE = 1e15;
const COST_OF_A_BYTE = 1000;
const COST_OF_A_NAME = 1_000_000;
/** More than the signature and the fee's transition, which are not paid for by the byte. */
const UNPAID_BYTES = 5000;
const CHEAPEST = { text: 'program a.aleo; constructor: assert.eq true true;', cost: 2000 };

/** What building takes. It reads no chain. */
export interface BuildContext extends Pick<Chain, 'build' | 'emit'> {
  facts: Pick<ChainFacts, 'consensusHeights' | 'endpoint'>;
}

type Order = Omit<DeploymentRequest, 'endpoint' | 'programId' | 'program'>;

/** One program's transaction, and the limits that only show once it is built. */
class Deployment {
  constructor(
    private readonly chain: BuildContext,
    private readonly program: Program,
    private readonly order: Order,
  ) {}

  async build(): Promise<BuiltTransaction> {
    const building = this.buildFrom(this.program.text, this.order.prove);
    const verdict = await objectionTo(building);
    if (verdict === undefined) return building;
    throw await diagnoseTypes(this.program, verdict, (text) => objectionTo(this.buildFrom(text)));
  }

  async assertWithinLimits(transaction: BuiltTransaction): Promise<void> {
    const { program } = this;
    const heights = this.chain.facts.consensusHeights;
    const version = versionAt(heights, this.order.height);
    const refuse = (line: number, problem: string, fix: string): DevnetError =>
      new DevnetError('PLAN_BLOCKED', `${program.origin}:${line}: ${problem}`, [fix]);
    if (transaction.fee > MAX_FEE) {
      const problem = `${program.id} costs ${formatCredits(transaction.fee)} credits, and no fee may be over ${formatCredits(MAX_FEE)}`;
      throw refuse(firstLineOf(program), problem, 'give the program a longer name');
    }

    // The fee pays for the size and for the constructor, so a small one rules out both, and saves measuring them.
    const paid = transaction.fee - nameSurcharge(program.id) - COST_OF_A_NAME;
    const room = limitAt(TRANSACTION_BYTES, version);
    const bytes = paid / COST_OF_A_BYTE + UNPAID_BYTES > room ? await this.sizeOf(transaction) : 0;
    if (bytes > room) {
      const roomier = TRANSACTION_BYTES.find(([, limit]) => limit >= bytes)?.[0];
      const problem = `the transaction for ${program.id} has ${bytes} bytes, and V${version} allows ${room}`;
      throw refuse(
        firstLineOf(program),
        problem,
        roomier ? wayToVersion(heights, roomier) : 'split the program in two',
      );
    }

    const budget = limitAt(CONSTRUCTOR_COST, version);
    const cost = paid > budget && policyOf(program).kind === 'custom' ? await this.constructorCost(transaction) : 0;
    if (cost > budget) {
      const problem = `the constructor of ${program.id} costs ${formatCredits(cost)} credits, and ${formatCredits(budget)} are allowed`;
      throw refuse(findComponent(program, 'constructor')?.line ?? 1, problem, 'move some of its work into a function');
    }
  }

  /** The SDK gives only the whole fee, so this part of it is what a twin with the cheapest constructor saves. */
  private async constructorCost(transaction: BuiltTransaction): Promise<number> {
    const components = new Map([...this.program.components, ...parseProgram(CHEAPEST.text, 'twin').components]);
    const twin = await this.buildFrom(printProgram({ ...this.program, components }), this.order.prove);
    const savedBytes = (await this.sizeOf(transaction)) - (await this.sizeOf(twin));
    return transaction.fee - twin.fee - savedBytes * COST_OF_A_BYTE + CHEAPEST.cost;
  }

  private sizeOf({ body }: BuiltTransaction): Promise<number> {
    return this.chain.build('size', { transaction: body });
  }

  private buildFrom(text: string, prove = false): Promise<BuiltTransaction> {
    const { endpoint } = this.chain.facts;
    return this.chain.build('deployment', {
      ...this.order,
      prove,
      endpoint,
      programId: this.program.id,
      program: text,
    });
  }
}

export interface Builds {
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
  builds: Builds,
): Promise<Map<PlanEntry, BuiltTransaction>> {
  if (!entries.some(({ report }) => isSent(report))) return new Map();
  const tip = { height: await chain.client.height(), stateRoot: await chain.client.stateRoot() };
  return buildAt(chain, programs, entries, builds, tip);
}

/** The same, for a chain that will have this tip. */
export async function buildAt(
  chain: BuildContext,
  programs: Pick<ChainPrograms, 'withImports'>,
  entries: PlanEntry[],
  { mines, force, ...signing }: Builds,
  { height, stateRoot }: { height: number; stateRoot: string },
): Promise<Map<PlanEntry, BuiltTransaction>> {
  const built = new Map<PlanEntry, BuiltTransaction>();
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
