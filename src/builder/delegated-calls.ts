import { createHash } from 'node:crypto';
import type { Authorization, ExecutionRequest, ProvingRequest } from '@provablehq/wasm/testnet.js';
import { CREDITS, findComponent, hasConstructor, parseProgram, portsOf } from '../aleo/bytecode/program.js';
import { bitsToNumber, bytesToBits } from '../aleo/values/bits.js';
import { integerOf } from '../aleo/values/text.js';
import { versionAt } from '../config/heights.js';
import { DevnetError, messageOf } from '../errors.js';
import { assemble, contentOf, MAX_TRANSITIONS, spentBy, type Authorized } from './assembly.js';
import type { CallPrices } from './call-prices.js';
import type { SignedRequest } from './decryption.js';
import { paysNoFee, PRESENT_FEE_RULE_VERSION } from './fees.js';
import { Halt } from './halts.js';
import { DATA_BITS } from './hashers.js';
import type { LoadedPrograms } from './loaded-programs.js';
import type { DelegatedCall, DelegatedRequest, JobResult, ProgramCopy } from './protocol.js';
import { RANDOM_COST_VERSION } from './random-cost.js';
import { consume, type Sdk } from './sdk.js';
import type { ProvingBytes, ProvingSummary } from './service-protocol.js';

/** Only the signer's key could price a call by the older rules. None of them charges this many times today's price. */
const OLDER_RULES_FACTOR = 200;

const subjectOf = (request: SignedRequest): string => `${request.program}/${request.function}`;

/** Gives the microcredits of a fee, once it is known to be one, and to be for this call. */
function termsOf({ requests }: Authorized, executionId: string): { base: number; priority: number } {
  const [request] = requests;
  if (!request || ![`${CREDITS}/fee_public`, `${CREDITS}/fee_private`].includes(subjectOf(request)))
    throw new DevnetError('INVALID_CALL', `The request's fee is no call of ${CREDITS}/fee_public or fee_private`);
  const [base, priority, paidFor] = request.inputs.slice(-3);
  if (paidFor !== executionId)
    throw new DevnetError('INVALID_CALL', "The request's fee was signed for another call", [
      `sign it for the execution id ${executionId}`,
    ]);
  return { base: Number(integerOf(base)?.amount), priority: Number(integerOf(priority)?.amount) };
}

/** Makes transactions of calls that others have signed, and checks what it can of what their proofs would. */
export class DelegatedCalls {
  constructor(
    private readonly sdk: Sdk,
    private readonly programs: LoadedPrograms,
    private readonly prices: CallPrices,
  ) {}

  summarize(bytes: ProvingBytes): ProvingSummary {
    return consume(this.parse(bytes), (parsed) => {
      const requests =
        bytes.kind === 'request'
          ? [JSON.parse(consume(parsed.request(), String)) as SignedRequest]
          : consume(parsed.authorization(), contentOf).requests;
      const [root] = requests;
      if (!root) throw new DevnetError('INVALID_CALL', 'The authorization holds no call');
      const programIds = requests.map(({ program }) => program);
      return { subject: subjectOf(root), signer: root.signer, programIds, broadcast: parsed.broadcast() };
    });
  }

  async build(request: DelegatedRequest): Promise<JobResult<'delegatedCall'>> {
    this.programs.load(request.programs);
    const parsed = this.parse(request);
    const isSigned = request.kind === 'request';
    let body: Authorization | undefined, fee: Authorization | undefined;
    try {
      try {
        body = isSigned ? await this.run(parsed.request(), request) : parsed.authorization();
        const feeRequest = isSigned ? parsed.feeRequest() : undefined;
        fee = isSigned ? feeRequest && (await this.run(feeRequest, request)) : parsed.feeAuthorization();
      } catch (error) {
        if (!(error instanceof Halt) && typeof error !== 'string') throw error;
        return { failure: messageOf(error) };
      }
      return { built: await this.complete(request, body, fee) };
    } finally {
      for (const handle of [parsed, body, fee]) handle?.free();
    }
  }

  private parse({ kind, base64 }: ProvingBytes): ProvingRequest {
    const { ProvingRequest } = this.sdk.wasm;
    const bytes = Buffer.from(base64, 'base64');
    return kind === 'request' ? ProvingRequest.fromBytesLeRequest(bytes) : ProvingRequest.fromBytesLe(bytes);
  }

  private async run(signed: ExecutionRequest, { programs }: DelegatedRequest): Promise<Authorization> {
    this.assertSigned([JSON.parse(signed.toString()) as SignedRequest], programs);
    return this.programs.authorizeSigned(signed);
  }

  private async complete(
    request: DelegatedRequest,
    body: Authorization,
    given?: Authorization,
  ): Promise<DelegatedCall> {
    const content = contentOf(body);
    const { transitions } = content;
    if (transitions.length >= MAX_TRANSITIONS)
      throw new DevnetError('UNSUPPORTED', `A call of ${transitions.length} transitions cannot be delegated here`, [
        'send it with `aleo-devnet execute`',
      ]);
    if (request.kind === 'authorization')
      for (const each of [content, ...(given ? [contentOf(given)] : [])])
        this.assertSigned(each.requests, request.programs);

    const version = versionAt(this.sdk.consensusHeights, request.height);
    const price = paysNoFee(transitions) ? undefined : await this.prices.of(this.programs, transitions, body);
    const least = (version < RANDOM_COST_VERSION ? price?.bySdk : price?.publicFee) ?? 0;
    const executionId = consume(body.toExecutionId(), String);
    const offered = `${least * (version < PRESENT_FEE_RULE_VERSION ? OLDER_RULES_FACTOR : 1)}u64`;
    const sponsored =
      price && !given
        ? await this.programs.authorize(request.sponsorKey, CREDITS, 'fee_public', [offered, '0u64', executionId])
        : undefined;
    try {
      const fee = given ?? sponsored;
      const paid = fee && contentOf(fee);
      const { base, priority } = paid ? termsOf(paid, executionId) : { base: 0, priority: 0 };
      // The engines would take less, since they charge for no proof.
      if (base < least)
        throw new DevnetError(
          'INVALID_CALL',
          `The base fee is ${base} microcredits, and with a proof the call costs ${least}`,
          ["price it with the SDK's estimateFeeForAuthorization"],
        );
      const spent = [...spentBy(content), ...(paid ? spentBy(paid) : [])];
      const transaction = assemble(body, content, request.stateRoot, fee);
      return { ...transaction, fee: base + priority, transitions, spent, isSponsored: sponsored !== undefined };
    } finally {
      sponsored?.free();
    }
  }

  /** A signature covers the checksum of a program that can be upgraded, and only a proof would check it. */
  private assertSigned(requests: SignedRequest[], programs: ProgramCopy[]): void {
    const { ExecutionRequest, Field } = this.sdk.wasm;
    for (const [place, request] of requests.entries()) {
      const text = programs.find(({ id }) => id === request.program)?.text ?? this.sdk.creditsText();
      const program = parseProgram(text, request.program);
      const component = findComponent(program, 'function', request.function);
      const types = portsOf(component, 'input').map(({ type }) => type);
      const bits = bytesToBits(createHash('sha3-256').update(text).digest()).slice(0, DATA_BITS);
      const checksum = hasConstructor(program) ? Field.fromString(`${bitsToNumber(bits)}field`) : undefined;
      const verify = (signed: ExecutionRequest): boolean => signed.verify(types, place === 0, checksum);
      if (
        component &&
        types.length === request.inputs.length &&
        consume(ExecutionRequest.fromString(JSON.stringify(request)), verify)
      )
        continue;
      throw new DevnetError(
        'INVALID_CALL',
        `The signature of ${subjectOf(request)} does not fit the program that the chain has`,
        [`if ${request.program} was upgraded or deployed again, fetch it anew, and sign again`],
      );
    }
  }
}
