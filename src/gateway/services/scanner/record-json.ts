// Records as the SDK's scanner client reads them.
import { bech32m } from '@scure/base';
import { bitsToNumber, bytesToBits } from '../../../aleo/values/bits.js';
import type { ViewedRecord } from '../../../builder/service-protocol.js';
import type { ScannedRecord } from './chain-records.js';

const FIELD_BYTES = 32;

type Json = Record<string, string | number | boolean | undefined>;
type Fields = Record<string, boolean | null | undefined> | null | undefined;

/** A record's bytes begin with a number that is odd if its owner is private, and then the owner. They end in its nonce. */
export function publicPartsOf(ciphertext: string): { owner: string; nonce: string } {
  const bytes = Buffer.from(bech32m.fromWords(bech32m.decode(ciphertext as `record1${string}`, false).words));
  // A ciphertext has its length in two bytes before its one field.
  const [prefix, size] = bytes.readUInt8(0) % 2 ? ['ciphertext', 2 + FIELD_BYTES] : ['aleo', FIELD_BYTES];
  return {
    owner: bech32m.encode(prefix, bech32m.toWords(bytes.subarray(1, 1 + size)), false),
    nonce: `${bitsToNumber(bytesToBits(bytes.subarray(-FIELD_BYTES)))}group`,
  };
}

function sharedJson(record: ScannedRecord): Json {
  return {
    commitment: record.commitment,
    record_ciphertext: record.ciphertext,
    record_name: record.name,
    program_name: record.program,
    function_name: record.function,
    block_height: record.height,
    block_timestamp: record.timestamp,
    transaction_id: record.transactionId,
    transition_id: record.transitionId,
    transaction_index: record.transactionIndex,
    transition_index: record.transitionIndex,
    output_index: record.output,
  };
}

/** Keeps the fields that are asked for. If none is, it keeps all but those that are turned down. */
function only(json: Json, fields: Fields): Json {
  const isUsual = !Object.values(fields ?? {}).includes(true);
  return Object.fromEntries(Object.entries(json).filter(([name]) => fields?.[name] ?? isUsual));
}

export function ownedJson(record: ScannedRecord & ViewedRecord, owner: string, spent: boolean, fields: Fields): Json {
  return only({ ...sharedJson(record), owner, spent, tag: record.tag, sender: record.sender }, fields);
}

export function encryptedJson(record: ScannedRecord, fields: Fields): Json {
  const { commitment, checksum, senderCiphertext } = record;
  const { owner, nonce } = publicPartsOf(record.ciphertext);
  const json = { ...sharedJson(record), owner, checksum, record_nonce: nonce, sender_ciphertext: senderCiphertext };
  return { commitment, ...only(json, { record_nonce: fields?.nonce, ...fields }) };
}
