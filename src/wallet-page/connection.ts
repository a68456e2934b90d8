import type { AnswerOf, CallName, RequestOf, WalletRecord } from '../gateway/services/wallet/protocol.js';
import { warn, type Wallet } from './wallet.js';

type Listener = (detail?: unknown) => void;

const ALWAYS_ASKED: CallName[] = ['execute', 'deploy', 'sign'];
const ASKED_UPON_REQUEST: CallName[] = ['decrypt', 'records', 'viewKeys'];

/** It goes by the tag, since the bytes may come from another frame. */
function bytesOf(message: unknown): Uint8Array {
  if (typeof message === 'string') return new TextEncoder().encode(message);
  const isByte = (each: unknown): boolean => typeof each === 'number' && each === (each & 255);
  const isBinary = /^\[object (Uint8Array|ArrayBuffer)\]$/.test(Object.prototype.toString.call(message));
  if (isBinary || (Array.isArray(message) && message.every(isByte))) return new Uint8Array(message as number[]);
  throw new Error('A message to sign is a Uint8Array or a string. Encode it first, as with TextEncoder');
}

/** An app's connection to one of the stand-ins, with its listeners. */
export class Connection {
  isOpen = false;
  private permission?: string;
  private readonly listeners = new Map<string, Set<Listener>>();

  constructor(private readonly wallet: Wallet) {}

  readonly on = (event: string, listener: Listener): void => {
    this.listeners.set(event, (this.listeners.get(event) ?? new Set()).add(listener));
  };

  readonly off = (event: string, listener: Listener): void => {
    this.listeners.get(event)?.delete(listener);
  };

  emit(event: string, detail?: unknown): void {
    for (const listener of [...(this.listeners.get(event) ?? [])]) listener(detail);
  }

  open(network: string | undefined, permission: string | undefined): void {
    this.wallet.assertNetwork(network);
    // A provider connects again after each switch of accounts, which is nothing to decline.
    if (!this.isOpen) this.wallet.approve();
    this.isOpen = true;
    this.permission = permission;
  }

  readonly close = async (): Promise<void> => {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.emit('disconnect');
  };

  async call<Name extends CallName>(name: Name, request: RequestOf<Name>): Promise<AnswerOf<Name>> {
    if (!this.isOpen) throw new Error('The wallet is not connected. Call connect first');
    const asksToDecrypt = this.permission === 'DECRYPT_UPON_REQUEST' && ASKED_UPON_REQUEST.includes(name);
    if (asksToDecrypt || ALWAYS_ASKED.includes(name)) this.wallet.approve();
    return this.wallet.call(name, request);
  }

  async deploy(program: string, hasFeeTerms: boolean): Promise<{ transactionId: string }> {
    const { id, note } = await this.call('deploy', { program, hasFeeTerms });
    if (note) warn(note);
    return { transactionId: id };
  }

  async records(program: string): Promise<WalletRecord[]> {
    const { records, note } = await this.call('records', { program });
    if (note) warn(note);
    return records;
  }

  /** Gives the signature's text as bytes, as both wallets do. */
  async sign(message: unknown): Promise<Uint8Array> {
    const hex = Array.from(bytesOf(message), (byte) => byte.toString(16).padStart(2, '0')).join('');
    return new TextEncoder().encode(await this.call('sign', { hex }));
  }
}
