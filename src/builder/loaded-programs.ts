import type { Authorization, ExecutionRequest, ProgramImports } from '@provablehq/wasm/testnet.js';
import { CREDITS } from '../aleo/bytecode/program.js';
import { Halt } from './halts.js';
import { fingerprintOf, type ProgramCopy, type ProgramText } from './protocol.js';
import type { Sdk } from './sdk.js';

/** A deployment does not depend on the editions of its imports. */
const ANY_EDITION = 1;

/** The SDK parses the text that it is given at each call, and then uses the loaded program of that id. */
function stubOf(id: string): string {
  return `program ${id};\nfunction main:\n`;
}

/** Programs that the SDK has checked and keeps, so that a call costs only its own evaluation. */
export class LoadedPrograms {
  private handle?: ProgramImports;
  private readonly loaded = new Map<string, ProgramCopy & { fingerprint: string }>();

  constructor(private readonly sdk: Sdk) {}

  get fingerprints(): Record<string, string> {
    return Object.fromEntries([...this.loaded].map(([id, { fingerprint }]) => [id, fingerprint]));
  }

  /** Imports come before the programs that import them. */
  get copies(): ProgramCopy[] {
    return [...this.loaded.values()];
  }

  /** Loads what is new, imports first. If the chain has replaced any, all are dropped, since others may import it. */
  load(programs: ProgramCopy[], andNoOther = false): void {
    const wanted = new Map(programs.map((program) => [program.id, fingerprintOf(program)]));
    const isOutdated = [...this.loaded].some(([id, { fingerprint }]) =>
      wanted.has(id) ? wanted.get(id) !== fingerprint : andNoOther,
    );
    if (isOutdated) this.clear();
    for (const { id, text, edition } of programs) {
      if (this.loaded.has(id)) continue;
      this.imports.addProgram(id, text, edition);
      this.loaded.set(id, { id, text, edition, fingerprint: wanted.get(id) ?? '' });
    }
  }

  /** The SDK loads a program as it builds its deployment, and so has it ready for the programs that import it. */
  async deploying<T>(
    program: ProgramText,
    imports: ProgramText[],
    build: (imports: ProgramImports) => Promise<T>,
  ): Promise<T> {
    if (this.loaded.has(program.id)) this.clear();
    try {
      this.load(imports.map((each) => ({ ...each, edition: ANY_EDITION })));
      const built = await build(this.share());
      const copy = { ...program, edition: ANY_EDITION };
      this.loaded.set(program.id, { ...copy, fingerprint: fingerprintOf(copy) });
      return built;
    } catch (error) {
      this.clear();
      throw error;
    }
  }

  /** Runs a function without its circuit. */
  async authorize(privateKey: string, id: string, name: string, inputs: string[]): Promise<Authorization> {
    const { wasm, halts } = this.sdk;
    const [key, { imports }, edition] = [wasm.PrivateKey.from_string(privateKey), this, this.editionOf(id)];
    const authorizing = halts.run(imports, () =>
      wasm.ProgramManager.buildAuthorizationUnchecked(key, stubOf(id), name, inputs, null, edition, imports.clone()),
    );
    // A call that has halted still borrows the key, which can then never be freed.
    const halt = await authorizing.then(
      () => undefined,
      (error: unknown) => (error instanceof Halt ? error : undefined),
    );
    if (!halt) key.free();
    if (halt?.needsReload) this.clear();
    return authorizing;
  }

  /** Runs a function for a request that another has signed. Without the key, it can call no other function. */
  async authorizeSigned(request: ExecutionRequest): Promise<Authorization> {
    const { wasm, halts } = this.sdk;
    const id = request.programId();
    const call = [request, stubOf(id), true, this.editionOf(id), null, null] as const;
    try {
      return await halts.run(this.imports, () =>
        wasm.ProgramManager.buildAuthorizationFromExecutionRequest(...call, this.share()),
      );
    } catch (error) {
      if (error instanceof Halt && error.needsReload) this.clear();
      throw error;
    }
  }

  /** Gives what the newest rules charge for the call, with a proof. */
  estimateFee(authorization: Authorization, id: string): number {
    const { estimateFeeForAuthorization } = this.sdk.wasm.ProgramManager;
    return Number(estimateFeeForAuthorization(authorization, stubOf(id), null, this.editionOf(id), this.share()));
  }

  /** Gives a new handle, since the SDK frees the one that it is passed. */
  share(): ProgramImports {
    return this.imports.clone();
  }

  editionOf(id: string): number {
    return id === CREDITS ? 1 : (this.loaded.get(id)?.edition ?? 0);
  }

  clear(): void {
    this.handle?.free();
    this.handle = undefined;
    this.loaded.clear();
  }

  private get imports(): ProgramImports {
    return (this.handle ??= new this.sdk.wasm.ProgramImports());
  }
}
