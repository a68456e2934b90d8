import type { Poseidon2, RecordCiphertext, ViewKey } from '@provablehq/wasm/testnet.js';
import { compactValue, recordMember } from '../aleo/values/text.js';
import { isOwnRecord, type TransitionValue, type Transition } from '../chain/blocks.js';
import { developmentAccounts } from '../config/accounts.js';
import type { DecryptedTransition, OpenedTransitions, OwnedRecord, EncryptedRecord } from './protocol.js';
import { consume, type Sdk } from './sdk.js';
import { addressIn, recordMadeFor, standInOf } from './stand-in.js';

/** What an authorization knows of a transition beyond what is sent. */
export interface SignedRequest {
  signer: string;
  program: string;
  function: string;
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

function isPrivate({ type }: TransitionValue): boolean {
  return type === 'private';
}

function addressOf(key: ViewKey): string {
  return consume(key.to_address(), (address) => address.to_string());
}

/** Reads what the development accounts, and the holders of given keys, can read. */
export class Decryption {
  private keysByAddress?: Map<string, ViewKey>;
  private standInKey?: ViewKey;
  private hasher?: Poseidon2;
  /** Holds, by commitment, the records that calls have made and those that have been listed. */
  private readonly cache = new Map<string, PlainRecord>();

  constructor(private readonly sdk: Sdk) {}

  /** Decrypts a transition that the first of the keys has signed, or whose request is known. */
  transition(
    encrypted: Transition,
    keys: string[],
    hints: string,
    request?: SignedRequest,
    impersonated?: string,
  ): DecryptedTransition {
    if (impersonated && request)
      return this.withRecordsOf(impersonated, this.transition(encrypted, keys, hints, request), request.tvk);
    const hidden = request ? encrypted.outputs : [...encrypted.inputs, ...encrypted.outputs];
    if (!hidden.some(isPrivate)) return this.withRecords(encrypted, keys, hints, request);
    const tvk = request?.tvk ?? consume(this.viewKey(keys[0] ?? ''), (key) => this.tvkOf(encrypted, key));
    return this.withRecords(this.decryptTransition(encrypted, tvk), keys, hints, request);
  }

  /** The transitions have one signer. Without that signer's key, only records can be read, each by its owner. */
  open(transitions: Transition[], privateKeys: string[]): OpenedTransitions {
    const given = privateKeys.map((privateKey) => this.viewKey(privateKey));
    try {
      const standIn = (this.standInKey ??= this.viewKey(standInOf(this.sdk).privateKey));
      const keys = [...given, ...this.developmentKeys.values()];
      const [first] = transitions;
      const signerKey = first && [...keys, standIn].find((key) => this.hasSigned(key, first));
      const decrypted = transitions.map((each) =>
        signerKey && [...each.inputs, ...each.outputs].some(isPrivate) && this.hasSigned(signerKey, each)
          ? this.decryptTransition(each, this.tvkOf(each, signerKey))
          : each,
      );
      const hints = JSON.stringify(decrypted);
      const read = (each: Transition): DecryptedTransition => this.withRecords(each, privateKeys, hints);
      if (signerKey !== standIn)
        return {
          transitions: decrypted.map(read),
          signer: signerKey ? addressOf(signerKey) : this.senderOf(transitions, keys),
        };
      const signer = addressIn(this.sdk, (first as Transition & { scm: string }).scm);
      const opened = decrypted.map((each) => this.withRecordsOf(signer, read(each), this.tvkOf(each, standIn)));
      return { transitions: opened, signer, impersonated: signer };
    } finally {
      for (const key of given) key.free();
    }
  }

  /** Each try costs a millisecond, so the accounts whose addresses are in `hints` go first. */
  record(ciphertext: string, privateKeys: string[], hints = ''): string | undefined {
    const { RecordCiphertext } = this.sdk.wasm;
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
      const address = addressOf(key);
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

  private get developmentKeys(): Map<string, ViewKey> {
    const { ViewKey } = this.sdk.wasm;
    this.keysByAddress ??= new Map(developmentAccounts().map((it) => [it.address, ViewKey.from_string(it.viewKey)]));
    return this.keysByAddress;
  }

  private withRecords(plain: Transition, keys: string[], hints: string, request?: SignedRequest): DecryptedTransition {
    const read = (slot: TransitionValue, known?: string): TransitionValue => {
      const record = known === undefined && slot.value && isOwnRecord(slot) && this.record(slot.value, keys, hints);
      const owner = record && recordMember(record, 'owner');
      if (owner) this.remember(slot.id, { text: record, owner });
      const text = known || record || slot.value;
      return { type: slot.type, id: slot.id, value: text && compactValue(text) };
    };
    return {
      program: plain.program,
      function: plain.function,
      inputs: plain.inputs.map((slot, index) => read(slot, request?.inputs[index])),
      outputs: plain.outputs.map((slot) => read(slot)),
    };
  }

  /** Decrypts the records that an impersonated call made for its address. */
  private withRecordsOf(owner: string, transition: DecryptedTransition, tvk: string): DecryptedTransition {
    const outputs = transition.outputs.map((slot) =>
      isOwnRecord(slot) && slot.value?.startsWith('record1')
        ? { ...slot, value: recordMadeFor(this.sdk, owner, slot.value, tvk) ?? slot.value }
        : slot,
    );
    return { ...transition, outputs };
  }

  /** Gives the transition's view key, if `key` is its signer's. */
  private tvkOf({ tpk }: Transition, key: ViewKey): string {
    const { EncryptionToolkit, Group } = this.sdk.wasm;
    return consume(Group.fromString(tpk), (point) => consume(EncryptionToolkit.generateTvk(key, point), String));
  }

  /** A transition's commitment is the hash of its view key. */
  private hasSigned(key: ViewKey, transition: Transition): boolean {
    const { Field, Poseidon2 } = this.sdk.wasm;
    this.hasher ??= new Poseidon2();
    return consume(this.hasher.hash([Field.fromString(this.tvkOf(transition, key))]), String) === transition.tcm;
  }

  /** Reads the signer from a record that one of the keys owns. A signer may hide, by leaving a zero there. */
  private senderOf(transitions: Transition[], keys: ViewKey[]): string | undefined {
    const { EncryptionToolkit, Field, RecordCiphertext } = this.sdk.wasm;
    for (const { value, sender_ciphertext: hidden } of transitions.flatMap(({ outputs }) => outputs)) {
      if (!value || !hidden || hidden === '0field') continue;
      const sender = consume(RecordCiphertext.fromString(value), (record) => {
        const key = keys.find((each) => record.isOwner(each));
        if (!key) return undefined;
        return consume(record.decrypt(key), (plain) =>
          consume(Field.fromString(hidden), (field) =>
            consume(EncryptionToolkit.decryptSender(key, plain, field), String),
          ),
        );
      });
      if (sender) return sender;
    }
    return undefined;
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

  private decryptTransition(encrypted: Transition, tvk: string): Transition {
    const { Field, Transition } = this.sdk.wasm;
    const plain = consume(Transition.fromString(JSON.stringify(encrypted)), (transition) =>
      consume(Field.fromString(tvk), (key) => consume(transition.decryptTransition(key), String)),
    );
    return JSON.parse(plain) as Transition;
  }
}
