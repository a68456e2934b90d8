import type { RecordCiphertext, ViewKey } from '@provablehq/wasm/testnet.js';
import { compactValue, recordMember } from '../aleo/values/text.js';
import { isOwnRecord, type TransitionValue, type Transition } from '../chain/blocks.js';
import { developmentAccounts } from '../config/accounts.js';
import type { DecryptedTransition, OpenedTransitions, OwnedRecord, EncryptedRecord } from './protocol.js';
import { consume, type Sdk } from './sdk.js';

/** What an authorization knows of a transition beyond what is sent. */
export interface SignedRequest {
  tcm: string;
  tvk: string;
  inputs: string[];
  input_ids: { type: string; commitment?: string; serial_number?: string }[];
}

/** Decrypting a record takes milliseconds. The cache is in memory, since nothing that is decrypted goes to disk. */
const CACHED_RECORDS = 10_000;

interface PlainRecord {
  text: string;
  owner: string;
  /** Only the owner's key gives it. */
  tag?: string;
}

function decryptWith(key: ViewKey, record: RecordCiphertext): string | undefined {
  return record.isOwner(key) ? compactValue(consume(record.decrypt(key), String)) : undefined;
}

/** Reads what the development accounts, and the holders of given keys, can read. */
export class Decryption {
  private developmentKeys?: Map<string, ViewKey>;
  /** Holds, by commitment, the records that calls have made and those that have been listed. */
  private readonly cache = new Map<string, PlainRecord>();

  constructor(private readonly sdk: Sdk) {}

  transition(encrypted: Transition, keys: string[], hints: string, request?: SignedRequest): DecryptedTransition {
    const hidden = request ? encrypted.outputs : [...encrypted.inputs, ...encrypted.outputs];
    const hasPrivate = hidden.some(({ type }) => type === 'private');
    const plain = hasPrivate ? this.decryptTransition(encrypted, request, keys[0] ?? '') : encrypted;
    const read = (slot: TransitionValue, known?: string): TransitionValue => {
      const record = known === undefined && slot.value && isOwnRecord(slot) && this.record(slot.value, keys, hints);
      const owner = record && recordMember(record, 'owner');
      if (owner) this.remember(slot.id, { text: record, owner });
      const text = known || record || slot.value;
      return { type: slot.type, id: slot.id, value: text && compactValue(text) };
    };
    return {
      program: encrypted.program,
      function: encrypted.function,
      inputs: plain.inputs.map((slot, index) => read(slot, request?.inputs[index])),
      outputs: plain.outputs.map((slot) => read(slot)),
    };
  }

  open(transitions: Transition[], privateKeys: string[]): OpenedTransitions {
    return { transitions: transitions.map((each) => this.transition(each, privateKeys, '')) };
  }

  /** Each try costs a millisecond, so the accounts whose addresses are in `hints` go first. */
  record(ciphertext: string, privateKeys: string[], hints = ''): string | undefined {
    const { RecordCiphertext, ViewKey } = this.sdk.wasm;
    this.developmentKeys ??= new Map(developmentAccounts().map((it) => [it.address, ViewKey.from_string(it.viewKey)]));
    const development = [...this.developmentKeys];
    const hinted = development.filter(([address]) => hints.includes(address));
    return consume(RecordCiphertext.fromString(ciphertext), (encrypted) => {
      const decrypt = (key: ViewKey): string | undefined => decryptWith(key, encrypted);
      let text: string | undefined;
      for (const [, key] of hinted) text ??= decrypt(key);
      for (const privateKey of privateKeys) text ??= consume(this.viewKey(privateKey), decrypt);
      for (const [, key] of development) text ??= decrypt(key);
      return text;
    });
  }

  /** Decrypts those of the records that a key owns. */
  owned(records: EncryptedRecord[], privateKey: string): OwnedRecord[] {
    const { Field, GraphKey, RecordCiphertext } = this.sdk.wasm;
    return consume(this.viewKey(privateKey), (key) => {
      const address = consume(key.to_address(), (each) => each.to_string());
      return consume(GraphKey.from_view_key(key), (graphKey) =>
        records.flatMap((record) => {
          const { commitment } = record;
          const plain = this.cache.get(commitment) ?? this.decryptAndRemember(key, address, record);
          if (plain?.owner !== address) return [];
          plain.tag ??= consume(RecordCiphertext.tag(graphKey, Field.fromString(commitment)), String);
          return { commitment, tag: plain.tag, text: plain.text };
        }),
      );
    });
  }

  private decryptAndRemember(key: ViewKey, owner: string, record: EncryptedRecord): PlainRecord | undefined {
    const text = consume(this.sdk.wasm.RecordCiphertext.fromString(record.ciphertext), (each) =>
      decryptWith(key, each),
    );
    return text === undefined ? undefined : this.remember(record.commitment, { text, owner });
  }

  private remember(commitment: string, plain: PlainRecord): PlainRecord {
    if (this.cache.size >= CACHED_RECORDS) this.cache.clear();
    this.cache.set(commitment, plain);
    return plain;
  }

  private viewKey(privateKey: string): ViewKey {
    return consume(this.sdk.wasm.PrivateKey.from_string(privateKey), (key) => key.to_view_key());
  }

  private decryptTransition(encrypted: Transition, request: SignedRequest | undefined, signerKey: string): Transition {
    const { Field, Transition } = this.sdk.wasm;
    return consume(Transition.fromString(JSON.stringify(encrypted)), (transition) => {
      const key = request
        ? Field.fromString(request.tvk)
        : consume(this.viewKey(signerKey), (it) => transition.tvk(it));
      return JSON.parse(consume(key, () => consume(transition.decryptTransition(key), String))) as Transition;
    });
  }
}
