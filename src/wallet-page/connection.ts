import type { AnswerOf, CallName, RequestOf } from '../gateway/services/wallet/protocol.js';
import { warn, type Wallet } from './wallet.js';

type Listener = (detail?: unknown) => void;

const ALWAYS_ASKED: CallName[] = ['execute', 'deploy', 'sign'];
const ASKED_UPON_REQUEST: CallName[] = ['decrypt', 'records', 'viewKeys'];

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

  /** Gives the signature's text as bytes, as both wallets do. */
  async sign(message: Uint8Array | string): Promise<Uint8Array> {
    const encoder = new TextEncoder();
    const bytes = typeof message === 'string' ? encoder.encode(message) : new Uint8Array(message);
    const hex = Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
    return encoder.encode(await this.call('sign', { hex }));
  }
}
