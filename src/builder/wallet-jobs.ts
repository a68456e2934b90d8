import type { Poseidon2, ViewKey } from '@provablehq/wasm/testnet.js';
import { consume, type Sdk } from './sdk.js';
import type { CiphertextPlace, WalletJobs } from './wallet-protocol.js';

export function walletJobs(sdk: Sdk): WalletJobs {
  const { Ciphertext, EncryptionToolkit, Field, Group, Poseidon2, PrivateKey, RecordCiphertext } = sdk.wasm;
  let hasher: Poseidon2 | undefined;
  const viewKeyOf = (privateKey: string): ViewKey =>
    consume(PrivateKey.from_string(privateKey), (key) => key.to_view_key());
  const decryptValue = (privateKey: string, ciphertext: string, place: CiphertextPlace): string =>
    consume(Ciphertext.fromString(ciphertext), (encrypted) => {
      const { tpk, program, functionName, index } = place;
      const keys = [viewKeyOf(privateKey), Group.fromString(tpk)] as const;
      return consume(encrypted.decryptWithTransitionInfo(...keys, program, functionName, index), String);
    });
  const decryptRecord = (privateKey: string, ciphertext: string): string | null =>
    consume(RecordCiphertext.fromString(ciphertext), (record) =>
      consume(viewKeyOf(privateKey), (key) => (record.isOwner(key) ? consume(record.decrypt(key), String) : null)),
    );

  return {
    async signBytes({ privateKey, hex }) {
      const signature = consume(PrivateKey.from_string(privateKey), (key) => key.sign(Buffer.from(hex, 'hex')));
      return consume(signature, (each) => each.to_string());
    },
    async decryptAs({ privateKey, ciphertext, place }) {
      try {
        return place ? decryptValue(privateKey, ciphertext, place) : decryptRecord(privateKey, ciphertext);
      } catch (error) {
        // A halt is the builder's to recover from.
        if (error instanceof Error && error.name === 'RuntimeError') throw error;
        return null;
      }
    },
    async transitionViewKeys({ privateKey, transitions }) {
      return consume(viewKeyOf(privateKey), (key) =>
        transitions.flatMap(({ tpk, tcm }) => {
          const tvk = consume(Group.fromString(tpk), (at) => consume(EncryptionToolkit.generateTvk(key, at), String));
          // A transition's commitment is the hash of its view key.
          return consume((hasher ??= new Poseidon2()).hash([Field.fromString(tvk)]), String) === tcm ? tvk : [];
        }),
      );
    },
  };
}
