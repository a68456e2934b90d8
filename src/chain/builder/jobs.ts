import type { PrivateKey, Transaction, ViewKey } from '@provablehq/wasm/testnet.js';
import { developmentAccounts, developmentSigner } from '../../config/accounts.js';
import { compactValue } from '../../values/text.js';
import type { Transition } from '../blocks.js';
import type { BuilderJobs, BuiltExecution, BuiltTransaction, DeploymentRequest, ExecutionRequest } from './protocol.js';
import type { Answers, Sdk } from './sdk.js';

const WARM_UP_PROGRAM = 'program warm_up_builder.aleo;\nfunction main:\nconstructor:\n    assert.eq edition 0u16;\n';
/** Well formed, which is all that a transaction needs if it is never sent. */
const ANY_STATE_ROOT = 'sr165u6906gljdspvd797rn48l43j55sgfx0uvghmx0cnyu89e9vc8qj95ksh';

/** WebAssembly memory is not collected in time, so what we hold we free. */
function consume<Handle extends { free(): void }, T>(handle: Handle, use: (handle: Handle) => T): T {
  try {
    return use(handle);
  } finally {
    handle.free();
  }
}

function summarize(transaction: Transaction): BuiltTransaction {
  return { id: transaction.id(), fee: Number(transaction.feeAmount()), body: transaction.toString() };
}

/** With these the SDK need not ask a node, which may be down by then. Real proofs need a root that fits their paths. */
function chainFacts({ height, stateRoot, prove }: DeploymentRequest | ExecutionRequest): Answers {
  return prove ? {} : { 'block/height/latest': height, 'stateRoot/latest': stateRoot };
}

export class Jobs implements BuilderJobs {
  constructor(private readonly sdk: Sdk) {}

  /** The first transaction costs seconds of table building, whatever it holds. */
  async warmUp(): Promise<null> {
    const { privateKey } = developmentSigner(0);
    const request = { endpoint: 'http://127.0.0.1:1', privateKey, program: WARM_UP_PROGRAM, imports: {}, prove: false };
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

  async isAddress({ address }: { address: string }): Promise<boolean> {
    return this.sdk.wasm.Address.isValid(address);
  }

  async size({ transaction }: { transaction: string }): Promise<number> {
    return consume(this.sdk.wasm.Transaction.fromString(transaction), (parsed) => parsed.toBytesLe().length);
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
    const build = (): Promise<Transaction> =>
      (prove ? proven : unproven)(this.key(request.privateKey), program, 0, undefined, endpoint, imports);
    return consume(await this.sdk.withAnswers(answers, build), summarize);
  }

  async execution(request: ExecutionRequest): Promise<BuiltExecution> {
    const { privateKey, program, functionName, endpoint, imports, edition } = request;
    const manager = this.sdk.wasm.ProgramManager;
    const viewKey = consume(this.key(privateKey), (key) => key.to_view_key());
    try {
      const inputs = request.inputs.map((input) =>
        input.startsWith('record1') ? (this.openRecord(input, viewKey) ?? input) : input,
      );
      const common = [this.key(privateKey), program, functionName, inputs, 0, undefined, endpoint, imports] as [
        PrivateKey,
        string,
        string,
        string[],
        number,
        undefined,
        string,
        object,
      ];
      const build = (): Promise<Transaction> =>
        request.prove
          ? manager.buildExecutionTransaction(...common, undefined, undefined, undefined, undefined, undefined, edition)
          : manager.buildDevnodeExecutionTransaction(...common, edition);
      const transaction = await this.sdk.withAnswers(chainFacts(request), build);
      const built = consume(transaction, summarize);
      const { execution } = JSON.parse(built.body) as { execution: { transitions: object[] } };
      return { ...built, transitions: execution.transitions.map((transition) => this.decrypt(transition, viewKey)) };
    } finally {
      viewKey.free();
    }
  }

  private key(privateKey: string): PrivateKey {
    return this.sdk.wasm.PrivateKey.from_string(privateKey);
  }

  private decrypt(sealed: object, viewKey: ViewKey): Transition {
    const json = consume(this.sdk.wasm.Transition.fromString(JSON.stringify(sealed)), (transition) =>
      consume(transition.tvk(viewKey), (key) => consume(transition.decryptTransition(key), (open) => open.toString())),
    );
    const transition = JSON.parse(json) as Transition;
    const outputs = transition.outputs.map(({ type, value }) => {
      const opened =
        value && type.startsWith('record')
          ? (this.openRecord(value, viewKey) ?? this.openDevelopmentRecord(value))
          : undefined;
      return { type, value: value && compactValue(opened ?? value) };
    });
    return { program: transition.program, function: transition.function, outputs };
  }

  private openRecord(ciphertext: string, viewKey: ViewKey): string | undefined {
    return consume(this.sdk.wasm.RecordCiphertext.fromString(ciphertext), (record) =>
      record.isOwner(viewKey) ? consume(record.decrypt(viewKey), (plaintext) => plaintext.toString()) : undefined,
    );
  }

  private openDevelopmentRecord(ciphertext: string): string | undefined {
    for (const account of developmentAccounts()) {
      const opened = consume(this.sdk.wasm.ViewKey.from_string(account.viewKey), (key) =>
        this.openRecord(ciphertext, key),
      );
      if (opened) return opened;
    }
    return undefined;
  }
}
