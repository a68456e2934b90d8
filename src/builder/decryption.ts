import type { ViewKey } from '@provablehq/wasm/testnet.js';
import { compactValue } from '../aleo/values/text.js';
import { isRecordSlot, type Slot, type Transition } from '../chain/blocks.js';
import { developmentAccounts } from '../config/accounts.js';
import { consume } from './handles.js';
import type { OpenTransition, OwnedRecord, SealedRecord } from './protocol.js';
import type { Sdk } from './sdk.js';

/** What an authorization knows of a transition beyond what is sent. */
export interface SignedRequest {
  tcm: string;
  tvk: string;
  inputs: string[];
  input_ids: { type: string; commitment?: string; serial_number?: string }[];
}

/** Opening one takes 6 ms. They are kept here, since nothing that is decrypted goes to disk. */
const RECORDS_REMEMBERED = 10_000;

/** Reads what the development accounts, and the holders of given keys, can read. */
export class Decryption {
  private developmentKeys?: Map<string, ViewKey>;
  private readonly opened = new Map<string, OwnedRecord>();

  constructor(private readonly sdk: Sdk) {}

  transition(sealed: Transition, request: SignedRequest | undefined, keys: string[], hints: string): OpenTransition {
    const hidden = request ? sealed.outputs : [...sealed.inputs, ...sealed.outputs];
    const open = hidden.some(({ type }) => type === 'private') ? this.unseal(sealed, request, keys[0] ?? '') : sealed;
    const read = (slot: Slot, known?: string): Slot => {
      const value = known ?? (slot.value && isRecordSlot(slot) && this.record(slot.value, keys, hints));
      const text = value || slot.value;
      return { type: slot.type, id: slot.id, value: text && compactValue(text) };
    };
    return {
      program: sealed.program,
      function: sealed.function,
      inputs: open.inputs.map((slot, index) => read(slot, request?.inputs[index])),
      outputs: open.outputs.map((slot) => read(slot)),
    };
  }

  /** Each try costs a millisecond, so the accounts whose addresses are in `hints` go first. */
  record(ciphertext: string, privateKeys: string[], hints = ''): string | undefined {
    const { RecordCiphertext, ViewKey } = this.sdk.wasm;
    this.developmentKeys ??= new Map(developmentAccounts().map((it) => [it.address, ViewKey.from_string(it.viewKey)]));
    const development = [...this.developmentKeys];
    const hinted = development.filter(([address]) => hints.includes(address));
    return consume(RecordCiphertext.fromString(ciphertext), (sealed) => {
      const open = (key: ViewKey): string | undefined =>
        sealed.isOwner(key) ? compactValue(consume(sealed.decrypt(key), String)) : undefined;
      let text: string | undefined;
      for (const [, key] of hinted) text ??= open(key);
      for (const privateKey of privateKeys) text ??= consume(this.viewKey(privateKey), open);
      for (const [, key] of development) text ??= open(key);
      return text;
    });
  }

  /** Those of the records that a key owns. */
  owned(records: SealedRecord[], privateKey: string): OwnedRecord[] {
    if (this.opened.size > RECORDS_REMEMBERED) this.opened.clear();
    return consume(this.viewKey(privateKey), (key) =>
      records.flatMap((record) => {
        const name = `${privateKey} ${record.commitment}`;
        const owned = this.opened.get(name) ?? this.openWith(key, record);
        if (owned) this.opened.set(name, owned);
        return owned ?? [];
      }),
    );
  }

  private openWith(key: ViewKey, { ciphertext, commitment }: SealedRecord): OwnedRecord | undefined {
    const { Field, GraphKey, RecordCiphertext } = this.sdk.wasm;
    return consume(RecordCiphertext.fromString(ciphertext), (sealed) => {
      if (!sealed.isOwner(key)) return undefined;
      const tag = consume(GraphKey.from_view_key(key), (graphKey) =>
        consume(RecordCiphertext.tag(graphKey, Field.fromString(commitment)), String),
      );
      return { commitment, tag, text: compactValue(consume(sealed.decrypt(key), String)) };
    });
  }

  private viewKey(privateKey: string): ViewKey {
    return consume(this.sdk.wasm.PrivateKey.from_string(privateKey), (key) => key.to_view_key());
  }

  private unseal(sealed: Transition, request: SignedRequest | undefined, signerKey: string): Transition {
    const { Field, Transition } = this.sdk.wasm;
    return consume(Transition.fromString(JSON.stringify(sealed)), (transition) => {
      const key = request
        ? Field.fromString(request.tvk)
        : consume(this.viewKey(signerKey), (it) => transition.tvk(it));
      return JSON.parse(consume(key, () => consume(transition.decryptTransition(key), String))) as Transition;
    });
  }
}
