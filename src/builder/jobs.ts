import { createHash } from 'node:crypto';
import type { PrivateKey } from '@provablehq/wasm/testnet.js';
import { bytesToBits } from '../aleo/values/bits.js';
import { compactValue } from '../aleo/values/text.js';
import type { Transition } from '../chain/blocks.js';
import { developmentSigner } from '../config/accounts.js';
import { Computations } from './computations.js';
import { Decryption } from './decryption.js';
import { Deployments } from './deployments.js';
import { Executions } from './executions.js';
import { Hashers } from './hashers.js';
import { LoadedPrograms } from './loaded-programs.js';
import { NO_CHAIN, type BuilderJobs } from './protocol.js';
import { consume, type Sdk } from './sdk.js';
import { serviceJobs } from './service-jobs.js';
import { slotIdsOf } from './slot-ids.js';
import { TransitionIds } from './transition-ids.js';
import { walletJobs } from './wallet-jobs.js';

/** It is never sent, so its endpoint and its state root need only be well formed. */
const WARM_UP_DEPLOYMENT = {
  programId: 'warm_up_builder.aleo',
  program: 'program warm_up_builder.aleo;\nfunction main:\nconstructor:\n    assert.eq edition 0u16;\n',
  imports: [],
  edition: 0,
  prove: false,
  height: 1000,
  ...NO_CHAIN,
};

export function createJobs(sdk: Sdk): BuilderJobs {
  const { Address, PrivateKey, Program, Transaction } = sdk.wasm;
  const decryption = new Decryption(sdk);
  const hashers = new Hashers(sdk);
  const executions = new Executions(sdk, decryption, new TransitionIds(sdk, hashers));
  const deployments = new Deployments(sdk);
  const computations = new Computations(sdk, hashers);
  const scratch = new LoadedPrograms(sdk);
  const bytesOf = (json: string): Uint8Array => consume(Transaction.fromString(json), (parsed) => parsed.toBytesLe());
  const addressOf = (key: PrivateKey): string => consume(key.to_address(), (address) => address.to_string());

  return {
    ...walletJobs(sdk),
    ...serviceJobs(sdk, executions),
    // A deployment needs tables of its own, which take twice as long as those of a call.
    async warmUp(request) {
      const { privateKey } = developmentSigner(0);
      if (request.deployments) await deployments.build({ ...WARM_UP_DEPLOYMENT, privateKey });
      else await executions.warmUp(privateKey);
      return null;
    },
    deployment: (request) => deployments.build(request),
    execution: (request) => executions.build(request),
    publicFee: (request) => executions.publicFee(request),
    decrypt: async ({ ciphertext, privateKeys }) => decryption.record(ciphertext, privateKeys) ?? null,
    owned: async ({ records, privateKey }) => decryption.owned(records, privateKey),
    address: async ({ privateKey }) => consume(PrivateKey.from_string(privateKey), addressOf),
    programAddress: async ({ programId }) => consume(Address.fromProgramId(programId), (each) => each.to_string()),
    creditsText: async () => sdk.creditsText(),
    size: async ({ transaction }) => bytesOf(transaction).length,

    async newAccount() {
      return consume(new PrivateKey(), (key) => ({ privateKey: key.to_string(), address: addressOf(key) }));
    },
    async canonical({ program }) {
      return consume(Program.fromString(program), (parsed) => ({
        text: parsed.toString(),
        checksum: `[${[...parsed.toChecksum()].map((byte) => `${byte}u8`).join(', ')}]`,
      }));
    },
    async checksum({ transaction }) {
      const hash = createHash('sha3-256').update(bytesOf(transaction)).digest();
      return String(hash.readBigUInt64LE(0) + (hash.readBigUInt64LE(8) << 64n));
    },
    bhp1024: async ({ hex }) => hashers.ofBits('bhp1024', bytesToBits(Buffer.from(hex, 'hex'))),
    async evaluate({ programs, inputs }) {
      scratch.load(programs);
      const run = await scratch.authorize(developmentSigner(0).privateKey, programs.at(-1)?.id ?? '', 'main', inputs);
      const { transitions } = JSON.parse(consume(run, String)) as { transitions: Transition[] };
      return compactValue(transitions[0]?.outputs[0]?.value ?? '');
    },
    compute: (computation) => computations.run(computation),
    slotIds: async ({ slots }) => slots.map((slot) => slotIdsOf(sdk, hashers, slot)),
    open: async ({ transitions, privateKeys }) => decryption.open(transitions, privateKeys),
    async sign({ privateKey, value }) {
      const signature = consume(PrivateKey.from_string(privateKey), (key) => key.signValue(value));
      return consume(signature, (each) => each.to_string());
    },
  };
}
