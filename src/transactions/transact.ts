import { fingerprintOf, type BuiltExecution } from '../builder/protocol.js';
import type { Signer } from '../config/accounts.js';
import { DevnetError, hasCode } from '../errors.js';
import { copiesOf, type ChainPrograms } from './chain-programs.js';
import { addressOf, type Session } from './chain.js';
import { haltError, missingTargetIn } from './halt-error.js';
import { demandsProofs, needsRebuildWithProofs, send } from './send.js';
import type { Outcome } from './submit.js';

export interface Call {
  programId: string;
  functionName: string;
  inputs: string[];
  signer: Signer;
  /** The call runs as this address, and the signer only pays its fee. */
  impersonated?: string;
  /** The priority fee is in microcredits. */
  priorityFee?: number;
  feeRecord?: string;
}

export type Tip = [height: number, stateRoot: string];

export async function tipOf({ client, tip }: Session): Promise<Tip> {
  if (!tip) return Promise.all([client.height(), client.stateRoot()]);
  return [tip.height, (tip.stateRoot ??= await client.stateRoot())];
}

export function subjectOf(call: Call): string {
  return `${call.programId}/${call.functionName}`;
}

/**
 * The targets of dynamic calls show only as the call runs. So the builder names one that it lacks, and is asked again;
 * and what it had from earlier calls is compared with the chain afterwards. No other program is ever fetched.
 */
export async function buildCall(
  session: Session,
  chain: ChainPrograms,
  call: Call,
  tip?: Tip,
): Promise<BuiltExecution> {
  const { client, accounts, facts } = session;
  const { signer, priorityFee = 0, ...named } = call;
  const [height, stateRoot] = tip ?? (await Promise.all([client.height(), client.stateRoot()]));
  const request = {
    ...named,
    ...{ height, stateRoot, priorityFee, endpoint: facts.endpoint, prove: demandsProofs(session) },
    privateKey: signer.privateKey,
    readerKeys: accounts.freshKeysIn(call.inputs.join()),
  };
  if (request.prove && call.impersonated)
    throw new DevnetError(
      'UNSUPPORTED',
      `This node demands real proofs, and only the key of ${call.impersonated} can make them`,
      ['to impersonate, use the devnode, or the snarkOS from `aleo-devnet engine install snarkos`'],
    );
  const ids = new Set([call.programId]);

  for (let isolated = false; ;) {
    const known = await chain.withImports(ids);
    const answer = await session
      .build('execution', { ...request, programs: copiesOf(known), isolated })
      .catch((error: unknown) => {
        if (!hasCode(error, 'INVALID_CALL')) throw error;
        throw new DevnetError(error.code, `${subjectOf(call)} cannot be built: ${error.message}`);
      });
    if ('built' in answer) {
      for (const transition of answer.built.transitions) await addTarget(transition.program);
      const used = copiesOf(await chain.withImports(ids));
      if (used.every((copy) => answer.loaded[copy.id] === fingerprintOf(copy))) return answer.built;
      continue;
    }
    const target = missingTargetIn(answer.failure);
    const hadOthers = Object.keys(answer.loaded).some((id) => !known.has(id));
    const callsDynamically = [...known.values()].some(({ program }) => program.text.includes('call.dynamic'));
    if (target !== undefined && !ids.has(target) && (await chain.find(target))) {
      ids.add(target);
    } else if (hadOthers && !isolated && callsDynamically) {
      // The failure may be that of a program which the chain no longer has in this form.
      isolated = true;
    } else {
      if (target !== undefined) await addTarget(target);
      const signer = call.impersonated ?? (await addressOf(session, call.signer));
      const halted = { subject: subjectOf(call), signer, isImpersonated: call.impersonated !== undefined };
      throw haltError(halted, await chain.programsOf(ids), answer.failure);
    }
  }

  async function addTarget(id: string): Promise<void> {
    if (await chain.find(id)) return void ids.add(id);
    throw new DevnetError(
      'PROGRAM_NOT_FOUND',
      `${subjectOf(call)} calls ${id} dynamically, which is not on the chain`,
      [
        'check the name that it is given, or put the program there with `aleo-devnet deploy PATH`',
        ...chain.forkAdvice(id),
      ],
    );
  }
}

export async function sendCall(
  session: Session,
  chain: ChainPrograms,
  call: Call,
  built: BuiltExecution,
  wait = true,
): Promise<[BuiltExecution, Outcome]> {
  const outcome = await send(session, built, subjectOf(call), wait);
  const { known, tip, facts } = session;
  const hasOwnBlock = facts.pendingTransactions === undefined && ['accepted', 'rejected'].includes(outcome.status);
  if (tip && hasOwnBlock) known?.noteOwnBlock(tip);
  return (await needsRebuildWithProofs(session, outcome))
    ? sendCall(session, chain, call, await buildCall(session, chain, call), wait)
    : [built, outcome];
}
