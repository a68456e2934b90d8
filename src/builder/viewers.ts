import type { JobRequest } from './protocol.js';
import { consume, type Sdk } from './sdk.js';
import type { ViewedRecord, Viewer } from './service-protocol.js';

const UUID_DOMAIN = 'RecordScannerV0';

export function viewerOf({ wasm }: Sdk, bytes: Uint8Array): Viewer {
  const { Field, Poseidon4, ViewKey } = wasm;
  return consume(ViewKey.fromBytesLe(bytes), (key) => {
    const preimage = [Field.newDomainSeparator(UUID_DOMAIN), key.toField(), Field.one()];
    const uuid = consume(new Poseidon4(), (hasher) => consume(hasher.hash(preimage), String));
    return { uuid, viewKey: key.to_string(), address: consume(key.to_address(), String) };
  });
}

export function viewedBy({ wasm }: Sdk, { viewKey, records }: JobRequest<'viewed'>): ViewedRecord[] {
  const { Field, GraphKey, RecordCiphertext, ViewKey } = wasm;
  return consume(ViewKey.from_string(viewKey), (key) =>
    consume(GraphKey.from_view_key(key), (graphKey) =>
      records.flatMap(({ commitment, ciphertext, senderCiphertext: hidden }) =>
        consume(RecordCiphertext.fromString(ciphertext), (record) => {
          if (!record.isOwner(key)) return [];
          const tag = consume(RecordCiphertext.tag(graphKey, Field.fromString(commitment)), String);
          if (!hidden || hidden === '0field') return { commitment, tag };
          const sender = consume(record.decrypt(key), (plain) =>
            consume(Field.fromString(hidden), (field) => consume(plain.decryptSender(key, field), String)),
          );
          return { commitment, tag, sender };
        }),
      ),
    ),
  );
}
