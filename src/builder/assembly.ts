import type { Authorization } from '@provablehq/wasm/testnet.js';
import { bech32m } from '@scure/base';
import type { Transition } from '../chain/blocks.js';
import type { SignedRequest } from './decryption.js';
import type { BuiltTransaction, SpentRecord } from './protocol.js';
import { consume } from './sdk.js';

/** The SDK's tree of an execution takes this many leaves, and `assemble` needs one of them for the fee. */
export const MAX_TRANSITIONS = 31;

export interface Authorized {
  requests: SignedRequest[];
  transitions: Transition[];
}

export function contentOf(authorization: Authorization): Authorized {
  return JSON.parse(authorization.toString()) as Authorized;
}

export function spentBy({ requests }: Authorized): SpentRecord[] {
  return requests.flatMap(({ input_ids: ids, inputs }) =>
    ids.flatMap(({ commitment, serial_number: serialNumber }, index) =>
      commitment && serialNumber ? { commitment, serialNumber, text: inputs[index] ?? '' } : [],
    ),
  );
}

export function assemble(
  body: Authorization,
  { transitions }: Authorized,
  stateRoot: string,
  fee?: Authorization,
): Omit<BuiltTransaction, 'fee'> {
  // A fee's leaf is shaped like a transition's, so with it the id of the execution becomes that of the transaction.
  for (const transition of fee?.transitions() ?? []) body.insertTransition(transition);
  const id = consume(body.toExecutionId(), (root) => bech32m.encodeFromBytes('at', root.toBytesLe()));
  const paid = fee && { transition: contentOf(fee).transitions[0], global_state_root: stateRoot };
  const execution = { transitions, global_state_root: stateRoot };
  return { id, transitionId: transitions[0]?.id, body: JSON.stringify({ type: 'execute', id, execution, fee: paid }) };
}
