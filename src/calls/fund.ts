import { CREDITS } from '../aleo/bytecode/program.js';
import { FreshSigner, type AccountReference } from '../config/accounts.js';
import { DevnetError } from '../errors.js';
import type { Session } from '../transactions/chain.js';
import { addressFor } from './addresses.js';
import { execute, type ExecuteOptions, type ExecuteReport } from './execute.js';

export function microcreditsOf(credits: number): number {
  const microcredits = Math.round(Number(credits) * 1e6);
  if (Number.isSafeInteger(microcredits) && microcredits > 0) return microcredits;
  throw new DevnetError('USAGE', `${credits} is no amount of credits`, ['give a positive number, such as 100 or 0.5']);
}

export async function fund(
  session: Session,
  to: AccountReference,
  credits: number,
  options: ExecuteOptions,
): Promise<ExecuteReport> {
  const microcredits = microcreditsOf(credits);
  const inputs = [await addressFor(session, to), microcredits];
  return execute(session, { program: CREDITS, name: 'transfer_public', inputs, spends: microcredits }, options);
}

export async function newSigner(session: Session, credits: number): Promise<FreshSigner> {
  const { address, privateKey } = await session.build('newAccount', null);
  const signer = new FreshSigner(address, privateKey);
  session.accounts.remember(signer);
  if ('fork' in session.facts && session.facts.fork) await session.client.noteFreshAccount(address);
  if (credits !== 0) await fund(session, signer, credits, {});
  return signer;
}
