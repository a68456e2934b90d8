import type { BuiltExecution } from '../chain/builder/protocol.js';
import type { Outcome } from '../chain/submit.js';
import type { Signer } from '../config/accounts.js';
import { DevnetError, hasCode } from '../errors.js';
import { textsOf, type ChainPrograms } from './chain-programs.js';
import { demandsProofs, learnsOfProofs, send } from './send.js';
import type { Session } from './chain.js';

export interface Call {
  programId: string;
  functionName: string;
  inputs: string[];
  signer: Signer;
}

export function subjectOf(call: Call): string {
  return `${call.programId}/${call.functionName}`;
}

export async function buildCall(session: Session, chain: ChainPrograms, call: Call): Promise<BuiltExecution> {
  const { program, edition } = await chain.require(call.programId);
  try {
    return await session.build('execution', {
      endpoint: session.facts.endpoint,
      privateKey: call.signer.privateKey,
      program: program.text,
      imports: textsOf(await chain.importsOf(program)),
      prove: demandsProofs(session),
      height: await session.client.height(),
      stateRoot: await session.client.stateRoot(),
      edition,
      functionName: call.functionName,
      inputs: call.inputs,
    });
  } catch (error) {
    if (!hasCode(error, 'INVALID_CALL')) throw error;
    throw new DevnetError(
      error.code,
      `${subjectOf(call)} cannot run with these inputs: ${error.message}`,
      error.suggestions,
    );
  }
}

export async function sendCall(
  session: Session,
  chain: ChainPrograms,
  call: Call,
  built: BuiltExecution,
): Promise<[BuiltExecution, Outcome]> {
  const outcome = await send(session, built, subjectOf(call));
  return (await learnsOfProofs(session, outcome))
    ? sendCall(session, chain, call, await buildCall(session, chain, call))
    : [built, outcome];
}
