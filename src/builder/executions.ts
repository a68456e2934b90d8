import type { Authorization, Transaction, Transition as SdkTransition } from '@provablehq/wasm/testnet.js';
import { CREDITS, parseProgram, type Program } from '../aleo/bytecode/program.js';
import { integerOf, recordMember } from '../aleo/values/text.js';
import type { TransactionBody, Transition } from '../chain/blocks.js';
import { versionAt } from '../config/heights.js';
import { DevnetError, messageOf } from '../errors.js';
import { digestOf } from '../support/files.js';
import { assemble, contentOf, MAX_TRANSITIONS, spentBy, type Authorized } from './assembly.js';
import { CallPrices, NO_DRAWS, NO_PRICE, surchargeFor, type CallPrice } from './call-prices.js';
import type { Decryption } from './decryption.js';
import { EXECUTION_OVERHEAD_BYTES, paysNoFee, PRESENT_FEE_RULE_VERSION, proofBytes, storageCost } from './fees.js';
import { Halt } from './halts.js';
import { Impersonation } from './impersonation.js';
import { LoadedPrograms } from './loaded-programs.js';
import type { BuiltExecution, BuiltTransaction, ExecutionAnswer, ExecutionRequest, PriceRequest } from './protocol.js';
import { RANDOM_COST_VERSION } from './random-cost.js';
import { chainFacts, consume, summarize, unsignedOf, type Sdk } from './sdk.js';
import type { TransitionIds } from './transition-ids.js';

/** Builds calls from authorizations. That skips the circuit, which a transaction without a proof has no use for. */
export class Executions {
  readonly programs: LoadedPrograms;
  private readonly isolated: LoadedPrograms;
  readonly prices: CallPrices;
  private keptImpersonation?: Impersonation;
  private readonly oldFinalizeCosts = new Map<string, number>();

  constructor(
    private readonly sdk: Sdk,
    private readonly decryption: Decryption,
    private readonly ids: TransitionIds,
  ) {
    this.programs = new LoadedPrograms(sdk);
    this.isolated = new LoadedPrograms(sdk);
    this.prices = new CallPrices(sdk);
  }

  /** The first authorization builds tables for seconds, whatever it holds. A fee of nothing would halt halfway. */
  async warmUp(privateKey: string): Promise<void> {
    const fee = await this.programs.authorize(privateKey, CREDITS, 'fee_public', ['1u64', '0u64', '1field']);
    consume(fee, () => fee.toExecutionId().free());
  }

  async build(request: ExecutionRequest): Promise<ExecutionAnswer> {
    if (request.impersonated) return this.buildAs(request.impersonated, request);
    const programs = this.programsFor(request);
    programs.load(request.programs, request.isolated);
    const body = await this.authorize(request, request.privateKey);
    const loaded = programs.fingerprints;
    if (typeof body === 'string') return { failure: body, loaded };
    return { built: await this.complete(request, body, contentOf(body)).finally(() => body.free()), loaded };
  }

  async publicFee({ transitions, programs }: PriceRequest): Promise<number> {
    if (paysNoFee(transitions)) return 0;
    this.programs.load(programs);
    return (await this.prices.of(this.programs, transitions)).publicFee;
  }

  private get impersonation(): Impersonation {
    return (this.keptImpersonation ??= new Impersonation(this.sdk, this.ids));
  }

  private programsFor({ isolated, impersonated }: ExecutionRequest): LoadedPrograms {
    if (impersonated) return this.impersonation.programs;
    return isolated ? this.isolated : this.programs;
  }

  /** Gives the VM's words if the call fails. */
  private async authorize(request: ExecutionRequest, privateKey: string): Promise<Authorization | string> {
    const { programId, functionName, inputs } = request;
    try {
      return await this.programsFor(request).authorize(privateKey, programId, functionName, inputs);
    } catch (error) {
      // What the VM finds wrong short of a panic, it throws as text.
      if (!(error instanceof Halt) && typeof error !== 'string') throw error;
      return messageOf(error);
    }
  }

  private async buildAs(address: string, request: ExecutionRequest): Promise<ExecutionAnswer> {
    const { impersonation } = this;
    const programs = impersonation.load(address, request.programs, request.isolated);
    const signed = await this.authorize(request, impersonation.standIn.privateKey);
    const loaded = impersonation.fingerprints;
    if (typeof signed === 'string') return { failure: signed, loaded };
    const { requests, transitions } = consume(signed, contentOf);
    const failure = impersonation.failureIn(transitions);
    if (failure) return { failure, loaded };
    if (transitions.length === MAX_TRANSITIONS)
      throw new DevnetError('UNSUPPORTED', `A call of ${MAX_TRANSITIONS} transitions cannot be impersonated`, [
        'sign it with the key of that address: --as env:VARIABLE',
      ]);
    const content = { requests, transitions: impersonation.corrected(transitions) };
    const body = unsignedOf(this.sdk, content.transitions);
    return { built: await this.complete({ ...request, programs }, body, content).finally(() => body.free()), loaded };
  }

  private async complete(request: ExecutionRequest, body: Authorization, content: Authorized): Promise<BuiltExecution> {
    const programs = this.programsFor(request);
    const { privateKey, priorityFee, feeRecord } = request;
    const isFree = paysNoFee(content.transitions);
    const price = isFree ? NO_PRICE : await this.prices.of(programs, content.transitions, body);
    const draws = versionAt(this.sdk.consensusHeights, request.height) < RANDOM_COST_VERSION ? NO_DRAWS : price.draws;
    const baseFee = isFree ? 0 : (await this.baseFee(request, body, content.transitions, price)) + surchargeFor(draws);
    const terms = [`${baseFee}u64`, `${priorityFee}u64`, consume(body.toExecutionId(), String)];
    const total = baseFee + priorityFee;
    const available = feeRecord ? integerOf(recordMember(feeRecord, 'microcredits'))?.amount : undefined;
    if (available !== undefined && available < total)
      throw new DevnetError('INVALID_CALL', `the fee is ${total} microcredits, and its record holds ${available}`);

    const fee = feeRecord
      ? await programs.authorize(privateKey, CREDITS, 'fee_private', [feeRecord, ...terms])
      : isFree
        ? undefined
        : await programs.authorize(privateKey, CREDITS, 'fee_public', terms);
    try {
      const paid = fee ? contentOf(fee) : { requests: [], transitions: [] };
      const build = (): Promise<Transaction> => this.throughCircuit(request, programs);
      const transaction =
        request.prove || content.transitions.length === MAX_TRANSITIONS
          ? consume(await this.sdk.withRandomCost(draws.cost, draws.count, build), summarize)
          : { ...assemble(body, content, request.stateRoot, fee), fee: total };
      const spent = [...spentBy(content), ...spentBy(paid)];
      const { publicFee } = price;
      return { ...transaction, ...this.decrypt(request, transaction, [content, paid]), spent, publicFee };
    } finally {
      fee?.free();
    }
  }

  private decrypt(
    { privateKey, readerKeys, inputs, impersonated }: ExecutionRequest,
    transaction: BuiltTransaction,
    authorized: Authorized[],
  ): Pick<BuiltExecution, 'transitions' | 'change'> {
    const requests = new Map(authorized.flatMap((each) => each.requests).map((request) => [request.tcm, request]));
    const decrypt = (each: Transition): BuiltExecution['transitions'][number] =>
      this.decryption.transition(
        each,
        [privateKey, ...readerKeys],
        inputs.join(),
        requests.get(each.tcm),
        impersonated,
      );
    const { execution, fee } = JSON.parse(transaction.body) as TransactionBody;
    const change = fee?.transition.function === 'fee_private' ? decrypt(fee.transition).outputs[0]?.value : undefined;
    return { transitions: execution?.transitions.map(decrypt) ?? [], change };
  }

  /** The engines charge a transaction without a proof for its bytes, and for its finalize blocks. */
  private async baseFee(
    request: ExecutionRequest,
    body: Authorization,
    transitions: Transition[],
    { bySdk }: CallPrice,
  ): Promise<number> {
    const programs = this.programsFor(request);
    const sizes = body.transitions().map((each: SdkTransition) => consume(each, () => each.toBytesLe().length));
    const bytes = sizes.reduce((sum, size) => sum + size, EXECUTION_OVERHEAD_BYTES);
    const version = versionAt(this.sdk.consensusHeights, request.height);
    const programOf = (id: string): Program | undefined =>
      parseProgram(consume(programs.share(), (all) => all.getProgram(id)) ?? this.sdk.creditsText(), id);
    const present = bySdk - storageCost(bytes + proofBytes(transitions, programOf));
    if (version >= PRESENT_FEE_RULE_VERSION || present === 0 || request.prove) return storageCost(bytes) + present;

    // Only the SDK's own builder knows the older rules. They predate dynamic calls, so a function has one cost.
    const key = digestOf([version === 1, request.programId, request.functionName, request.programs]);
    const { privateKey } = request.impersonated ? this.impersonation.standIn : request;
    const plain = { ...request, privateKey, priorityFee: 0, feeRecord: undefined };
    const cost =
      this.oldFinalizeCosts.get(key) ??
      consume(await this.throughCircuit(plain, programs), summarize).fee - storageCost(bytes);
    this.oldFinalizeCosts.set(key, cost);
    return storageCost(bytes) + cost;
  }

  private async throughCircuit(request: ExecutionRequest, programs: LoadedPrograms): Promise<Transaction> {
    const { ProgramManager, PrivateKey, RecordPlaintext } = this.sdk.wasm;
    const { programId, feeRecord } = request;
    if (request.prove) await this.sdk.prepareForProofs(request.height);
    const key = PrivateKey.from_string(request.privateKey);
    const call = [
      key,
      request.programs.find(({ id }) => id === programId)?.text ?? this.sdk.creditsText(),
      request.functionName,
      request.inputs,
      // The SDK takes credits, and rounds down.
      request.priorityFee && (request.priorityFee + 0.5) / 1e6,
      feeRecord === undefined ? null : RecordPlaintext.fromString(feeRecord),
      request.endpoint,
      null,
    ] as const;
    const loaded = [programs.editionOf(programId), programs.share()] as const;
    try {
      return await this.sdk.withAnswers(chainFacts(request), () =>
        request.prove
          ? ProgramManager.buildExecutionTransaction(...call, null, null, null, null, null, ...loaded)
          : ProgramManager.buildDevnodeExecutionTransaction(...call, ...loaded),
      );
    } finally {
      key.free();
    }
  }
}
