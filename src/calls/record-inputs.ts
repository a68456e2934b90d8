import { shown } from '../aleo/values/literals.js';
import { compactValue, recordMember } from '../aleo/values/text.js';
import type { BuiltExecution } from '../builder/protocol.js';
import type { Signer } from '../config/accounts.js';
import { DevnetError } from '../errors.js';
import { addressOf, type Chain, type Session } from '../transactions/chain.js';
import { blockNeeded } from '../transactions/send.js';

/** A record may be given as its ciphertext. Any other value is left as it is. */
export async function decrypted(chain: Chain, value: unknown, signer: Signer, subject: string): Promise<unknown> {
  if (typeof value !== 'string' || !value.trim().startsWith('record1')) return value;
  const text = await chain.build('decrypt', { ciphertext: value.trim(), privateKeys: [signer.privateKey] });
  if (text !== null) return text;
  throw new DevnetError('INVALID_CALL', `${subject} is a record that ${signer.label} does not own, and cannot read`, [
    'sign as its owner, with --as',
  ]);
}

/** A value that is no record passes. */
export async function assertOwned(chain: Chain, record: string, signer: Signer, subject: string): Promise<void> {
  const owner = recordMember(record, 'owner');
  if (owner === undefined || owner === (await addressOf(chain, signer))) return;
  const index = chain.accounts.byAddress(owner)?.development?.index;
  const message = `${subject} belongs to ${index === undefined ? owner : `account ${index}`}, and not to ${signer.label}`;
  throw new DevnetError('INVALID_CALL', message, [
    index === undefined ? 'sign as its owner, with --as' : `use \`--as ${index}\``,
  ]);
}

/** Spending a record takes its owner's key, and a call's records must all be its signer's. */
export function unspendableAs(chain: Chain, impersonated: string, subject: string): DevnetError {
  const index = chain.accounts.byAddress(impersonated)?.development?.index;
  const message = `${subject} spends a record, which cannot be done as ${impersonated} without its key. Nothing was sent`;
  return new DevnetError('INVALID_CALL', message, [
    index === undefined
      ? "leave out --impersonate, and sign as the record's owner with --as; an impersonated call can make a record for that account"
      : `use \`--as ${index}\` in place of --impersonate`,
  ]);
}

/** A proof would show that each record is on the chain. Without proofs the engines take any, so we look. */
export async function assertSpendable(
  session: Session,
  built: Pick<BuiltExecution, 'transitions' | 'spent'>,
  subject: string,
): Promise<void> {
  const { client, mines } = session;
  const madeHere = new Set(built.transitions.flatMap(({ outputs }) => outputs.map((output) => output.id)));
  const refusal = (problem: string, record: string): DevnetError =>
    new DevnetError('INVALID_CALL', `${subject} was not sent: ${problem}\n  ${shown(compactValue(record), 400)}`, [
      '`aleo-devnet records` lists those that an account can spend',
    ]);
  const seen = new Set<string>();
  for (const { commitment, serialNumber, text } of built.spent) {
    if (seen.has(commitment)) throw refusal('it would spend one record twice', text);
    seen.add(commitment);
    if (madeHere.has(commitment)) continue;
    const [maker, spender] = await Promise.all([commitment, serialNumber].map((id) => client.transactionWith(id)));
    if (spender) throw refusal(`its record is spent, in transaction ${spender}`, text);
    if (maker) continue;
    const pending = await client.pendingWith(commitment);
    if (pending) throw blockNeeded(session, `${subject} was not sent: its record comes from a transaction`, pending);
    // Its block may have come between the two looks.
    if (await client.transactionWith(commitment)) continue;
    // Validators no longer list a transaction once it is in a proposal.
    const unconfirmed = mines ? '' : ', or its transaction has no block yet';
    throw refusal(`the chain has no such record. It was edited, or made on another chain${unconfirmed}`, text);
  }
}
