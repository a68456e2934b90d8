import type { PrivateKey, Transaction } from '@provablehq/wasm/testnet.js';
import { findComponent, parseProgram } from '../aleo/bytecode/program.js';
import { versionAt } from '../config/heights.js';
import { versionOf } from '../config/versions.js';
import { COST_OF_A_BYTE } from './fees.js';
import { LoadedPrograms } from './loaded-programs.js';
import type { BuiltTransaction, DeploymentRequest } from './protocol.js';
import { costOfDraws, drawsIn, FINALIZE_DISCOUNT, RANDOM_COST_VERSION, withHashedSeeds } from './random-cost.js';
import { chainFacts, consume, summarize, type Sdk } from './sdk.js';

/** A constructor's command costs a hundred times that of a finalize block. */
const CONSTRUCTOR_FACTOR = 100 / FINALIZE_DISCOUNT;

/** Builds deployments and upgrades, at the price of the chain's version. */
export class Deployments {
  private readonly programs: LoadedPrograms;

  constructor(private readonly sdk: Sdk) {
    this.programs = new LoadedPrograms(sdk);
  }

  async build(request: DeploymentRequest): Promise<BuiltTransaction> {
    if (request.prove) await this.sdk.prepareForProofs(request.height);
    const version = versionAt(this.sdk.consensusHeights, request.height);
    const hasDraws = version >= RANDOM_COST_VERSION && request.program.includes('rand.chacha');
    const program = hasDraws ? parseProgram(request.program, request.programId) : undefined;
    const draws = drawsIn(findComponent(program, 'constructor'));
    if (!program || draws.length === 0) return consume(await this.transactionFor(request), summarize);

    const cost = await costOfDraws(draws, async () => {
      const withHashes = await this.feeWithoutBytes({ ...request, program: withHashedSeeds(program) });
      return (withHashes - (await this.feeWithoutBytes(request))) / CONSTRUCTOR_FACTOR;
    });
    return consume(await this.sdk.withRandomCost(cost, draws.length, () => this.transactionFor(request)), summarize);
  }

  private async feeWithoutBytes(request: DeploymentRequest): Promise<number> {
    const transaction = await this.transactionFor(request);
    return consume(transaction, (it) => Number(it.feeAmount()) - it.toBytesLe().length * COST_OF_A_BYTE);
  }

  /** V22 goes back to the prices that held before V18, so the SDK is told a height of that time. */
  private heightForPrices(height: number): number {
    const heights = this.sdk.consensusHeights;
    if (versionAt(heights, height) < versionOf('deployments priced by constraints')) return height;
    return (heights[versionOf('deployments priced by density') - 1] ?? height) - 1;
  }

  private transactionFor(request: DeploymentRequest): Promise<Transaction> {
    const { programId, program, edition, endpoint, imports, prove } = request;
    const { ProgramManager: manager, PrivateKey } = this.sdk.wasm;
    const unproven = edition === 0 ? manager.buildDevnodeDeploymentTransaction : manager.buildDevnodeUpgradeTransaction;
    const proven = edition === 0 ? manager.buildDeploymentTransaction : manager.buildUpgradeTransaction;
    // Told that the chain holds this very text, the SDK leaves judging an upgrade to the node, as --force needs.
    const answers = {
      [`program/${programId}`]: edition === 0 ? null : program,
      [`program/${programId}/latest_edition`]: edition === 0 ? null : edition - 1,
      ...chainFacts({ ...request, height: this.heightForPrices(request.height) }),
    };
    const key = (): PrivateKey => PrivateKey.from_string(request.privateKey);
    const terms = [program, 0, undefined, endpoint] as const;
    const own = { id: programId, text: program };
    return this.sdk.withAnswers(answers, () =>
      prove
        ? proven(key(), ...terms, Object.fromEntries(imports.map(({ id, text }) => [id, text])))
        : this.programs.deploying(own, imports, (all) => unproven(key(), ...terms, null, all)),
    );
  }
}
