import { createHash } from 'node:crypto';
import type { BHP1024, PrivateKey, Transaction } from '@provablehq/wasm/testnet.js';
import { compactValue } from '../aleo/values/text.js';
import type { Transition } from '../chain/blocks.js';
import { developmentSigner } from '../config/accounts.js';
import { Decryption } from './decryption.js';
import { Executions } from './executions.js';
import { consume } from './handles.js';
import { LoadedPrograms } from './loaded-programs.js';
import type {
  BuilderJobs,
  BuiltTransaction,
  DeploymentRequest,
  ExecutionAnswer,
  JobRequest,
  JobResult,
} from './protocol.js';
import { chainFacts, summarize, type Sdk } from './sdk.js';

const WARM_UP_PROGRAM = 'program warm_up_builder.aleo;\nfunction main:\nconstructor:\n    assert.eq edition 0u16;\n';
/** Well formed, which is all that a transaction needs if it is never sent. */
const ANY_STATE_ROOT = 'sr165u6906gljdspvd797rn48l43j55sgfx0uvghmx0cnyu89e9vc8qj95ksh';

export class Jobs implements BuilderJobs {
  private readonly decryption: Decryption;
  private readonly executions: Executions;
  private readonly scratch: LoadedPrograms;
  private readonly deployed: LoadedPrograms;
  /** Kept, since its tables take long to build. */
  private hasher?: BHP1024;

  constructor(private readonly sdk: Sdk) {
    this.decryption = new Decryption(sdk);
    this.executions = new Executions(sdk, this.decryption);
    this.scratch = new LoadedPrograms(sdk);
    this.deployed = new LoadedPrograms(sdk);
  }

  /** A deployment needs tables of its own, which take twice as long as those of a call. */
  async warmUp({ deployments }: JobRequest<'warmUp'>): Promise<null> {
    const { privateKey } = developmentSigner(0);
    if (!deployments) return this.executions.warmUp(privateKey).then(() => null);
    const request = { endpoint: 'http://127.0.0.1:1', privateKey, program: WARM_UP_PROGRAM, imports: [], prove: false };
    await this.deployment({
      ...request,
      programId: 'warm_up_builder.aleo',
      edition: 0,
      height: 1000,
      stateRoot: ANY_STATE_ROOT,
    });
    return null;
  }

  async canonical({ program }: { program: string }): Promise<{ text: string; checksum: string }> {
    return consume(this.sdk.wasm.Program.fromString(program), (parsed) => ({
      text: parsed.toString(),
      checksum: `[${[...parsed.toChecksum()].map((byte) => `${byte}u8`).join(', ')}]`,
    }));
  }

  async address({ privateKey }: { privateKey: string }): Promise<string> {
    return consume(this.key(privateKey), (key) => consume(key.to_address(), (address) => address.to_string()));
  }

  async size({ transaction }: { transaction: string }): Promise<number> {
    return consume(this.sdk.wasm.Transaction.fromString(transaction), (parsed) => parsed.toBytesLe().length);
  }

  async checksum({ transaction }: JobRequest<'checksum'>): Promise<string> {
    const hash = consume(this.sdk.wasm.Transaction.fromString(transaction), (parsed) =>
      createHash('sha3-256').update(parsed.toBytesLe()).digest(),
    );
    return String(hash.readBigUInt64LE(0) + (hash.readBigUInt64LE(8) << 64n));
  }

  async bhp1024({ hex }: JobRequest<'bhp1024'>): Promise<string> {
    const bits = [...Buffer.from(hex, 'hex')].flatMap((byte) =>
      Array.from({ length: 8 }, (_, bit) => Boolean((byte >> bit) & 1)),
    );
    return consume((this.hasher ??= new this.sdk.wasm.BHP1024()).hash(bits), String);
  }

  async deployment(request: DeploymentRequest): Promise<BuiltTransaction> {
    const { programId, program, edition, endpoint, imports, prove } = request;
    const manager = this.sdk.wasm.ProgramManager;
    const unproven = edition === 0 ? manager.buildDevnodeDeploymentTransaction : manager.buildDevnodeUpgradeTransaction;
    const proven = edition === 0 ? manager.buildDeploymentTransaction : manager.buildUpgradeTransaction;
    // Told that the chain holds this very text, the SDK leaves judging an upgrade to the node, as --force needs.
    const answers = {
      [`program/${programId}`]: edition === 0 ? null : program,
      [`program/${programId}/latest_edition`]: edition === 0 ? null : edition - 1,
      ...chainFacts(request),
    };
    if (prove) await this.sdk.allowDownloads();
    const terms = (): [PrivateKey, string, number, undefined, string] => [
      this.key(request.privateKey),
      program,
      0,
      undefined,
      endpoint,
    ];
    const build = (): Promise<Transaction> =>
      prove
        ? proven(...terms(), Object.fromEntries(imports.map(({ id, text }) => [id, text])))
        : this.deployed.deploying({ id: programId, text: program }, imports, (loaded) =>
            unproven(...terms(), null, loaded),
          );
    return consume(await this.sdk.withAnswers(answers, build), summarize);
  }

  execution(request: JobRequest<'execution'>): Promise<ExecutionAnswer> {
    return this.executions.build(request);
  }

  async decrypt({ ciphertext, privateKeys }: JobRequest<'decrypt'>): Promise<string | null> {
    return this.decryption.record(ciphertext, privateKeys) ?? null;
  }

  async owned({ records, privateKey }: JobRequest<'owned'>): Promise<JobResult<'owned'>> {
    return this.decryption.owned(records, privateKey);
  }

  async evaluate({ programs, inputs }: JobRequest<'evaluate'>): Promise<string> {
    this.scratch.hold(programs);
    const run = await this.scratch.authorize(
      developmentSigner(0).privateKey,
      programs.at(-1)?.id ?? '',
      'main',
      inputs,
    );
    const { transitions } = JSON.parse(consume(run, String)) as { transitions: Transition[] };
    return compactValue(transitions[0]?.outputs[0]?.value ?? '');
  }

  async sign({ privateKey, value }: JobRequest<'sign'>): Promise<string> {
    return consume(this.key(privateKey), (key) => consume(key.signValue(value), (signature) => signature.to_string()));
  }

  async programAddress({ programId }: JobRequest<'programAddress'>): Promise<string> {
    return consume(this.sdk.wasm.Address.fromProgramId(programId), (address) => address.to_string());
  }

  async newAccount(): Promise<JobResult<'newAccount'>> {
    const privateKey = consume(new this.sdk.wasm.PrivateKey(), (key) => key.to_string());
    return { privateKey, address: await this.address({ privateKey }) };
  }

  private key(privateKey: string): PrivateKey {
    return this.sdk.wasm.PrivateKey.from_string(privateKey);
  }
}
