// What the delegated prover and the record scanner share.
import { randomUUID } from 'node:crypto';
import { cryptoBoxKeyPair, cryptoBoxSealOpen, type KeyPair } from '@serenity-kit/noble-sodium';
import * as z from 'zod';
import { assertHasSdk, type Session } from '../../transactions/chain.js';
import { Refusal } from '../router.js';
import type { ServiceAnswer, ServiceContext } from './service.js';

const SEALED = z.object({ key_id: z.string(), ciphertext: z.base64() });

/** Both clients ask for the key at one route, so a gateway's services share it. */
const keys = new WeakMap<ServiceContext, KeyPair & { id: string }>();

function keyOf(context: ServiceContext): KeyPair & { id: string } {
  const key = keys.get(context) ?? { ...cryptoBoxKeyPair(), id: randomUUID() };
  keys.set(context, key);
  return key;
}

export function publicKeyOf(context: ServiceContext): ServiceAnswer {
  const { id, publicKey } = keyOf(context);
  const json = { key_id: id, public_key: Buffer.from(publicKey).toString('base64') };
  return { json, headers: { 'cache-control': 'no-store' } };
}

/** The message names the field and never its value, which may be a secret. */
export function parseBody<T>(schema: z.ZodType<T>, body: unknown): T {
  const { data, error } = schema.safeParse(body);
  if (!error) return data;
  const [issue] = error.issues;
  const place = issue?.path.length ? `The request's \`${issue.path.join('.')}\`` : "The request's body";
  throw new Refusal(400, `${place} is wrong. ${issue?.message}`);
}

export function unseal(context: ServiceContext, body: unknown): Buffer {
  const { key_id: id, ciphertext } = parseBody(SEALED, body);
  const key = keyOf(context);
  const advice = 'Get the present key from `pubkey`, and seal the request with that';
  if (id !== key.id) throw new Refusal(400, `The request's key is not of this run of the network. ${advice}`);
  try {
    return Buffer.from(cryptoBoxSealOpen({ ...key, ciphertext: Buffer.from(ciphertext, 'base64') }));
  } catch {
    throw new Refusal(400, `The request's ciphertext cannot be opened. ${advice}`);
  }
}

/** `network` is the one that the request's path names, if the gateway has not matched it already. */
export async function sessionFor(context: ServiceContext, network?: string, signal?: AbortSignal): Promise<Session> {
  const session = await context.session(signal);
  const ours = session.facts.network;
  if (network && network !== ours) throw new Refusal(404, `This network is ${ours}, and the request is for ${network}`);
  assertHasSdk(ours);
  return session;
}
