import type { ChainClient } from '../chain/client.js';
import { DevnetError } from '../errors.js';
import { CREDITS, isProgramId, parseProgram, type Program } from '../programs/bytecode/program.js';

export interface DeployedProgram {
  program: Program;
  edition: number;
}

/** The programs on a chain, each fetched once. */
export class ChainPrograms {
  private readonly fetched = new Map<string, Promise<DeployedProgram | undefined>>();

  constructor(
    private readonly client: ChainClient,
    /** What earlier operations fetched from this very chain. Of those, only the edition is asked again. */
    private readonly known = new Map<string, DeployedProgram>(),
  ) {}

  find(id: string): Promise<DeployedProgram | undefined> {
    const found = this.fetched.get(id) ?? this.fetch(id);
    this.fetched.set(id, found);
    return found;
  }

  async require(id: string): Promise<DeployedProgram> {
    const deployed = await this.find(id);
    if (deployed) return deployed;
    throw new DevnetError('PROGRAM_NOT_FOUND', `${id} is not on the chain`, [
      'check its name, or put it there with `aleo-devnet deploy PATH`',
    ]);
  }

  /** All that a program imports, transitively. `pending` holds programs that will be on the chain by then. */
  async importsOf(program: Program, pending: ReadonlyMap<string, Program> = new Map()): Promise<Map<string, Program>> {
    const imports = new Map<string, Program>();
    const ids = new Set(program.imports);
    for (const id of ids) {
      if (id === program.id) continue;
      const imported = pending.get(id) ?? (await this.require(id)).program;
      imports.set(id, imported);
      for (const next of imported.imports) ids.add(next);
    }
    return imports;
  }

  /** The programs, and all that they import. */
  async withImports(ids: Iterable<string>): Promise<Map<string, DeployedProgram>> {
    const found = new Map<string, DeployedProgram>();
    for (let next = [...new Set(ids)]; next.length > 0;) {
      const level = await Promise.all(next.map((id) => this.require(id)));
      for (const deployed of level) found.set(deployed.program.id, deployed);
      next = [...new Set(level.flatMap(({ program }) => program.imports))].filter((id) => !found.has(id));
    }
    return found;
  }

  async programsOf(ids: Iterable<string>): Promise<Map<string, Program>> {
    return new Map([...(await this.withImports(ids))].map(([id, { program }]) => [id, program]));
  }

  private async fetch(id: string): Promise<DeployedProgram | undefined> {
    if (!isProgramId(id)) return undefined;
    const known = this.known.get(id);
    // Its imports are wanted next. Whoever waits for them hears of a failure.
    for (const next of known?.program.imports ?? []) queueMicrotask(() => void this.find(next).catch(() => undefined));
    // The edition first: should an upgrade come in between, the next look finds a newer one, and fetches again.
    const edition = await this.client.edition(id);
    if (known && known.edition === edition) return known;
    const text = await this.client.program(id);
    return text === undefined
      ? undefined
      : this.remember({ program: parseProgram(text, `${id} on the chain`), edition: edition ?? 0 });
  }

  private remember(deployed: DeployedProgram): DeployedProgram {
    this.known.set(deployed.program.id, deployed);
    return deployed;
  }
}

/** Imports as the SDK takes them. It has `credits.aleo` built in. */
export function textsOf(imports: Map<string, Program>): Record<string, string> {
  return Object.fromEntries([...imports].filter(([id]) => id !== CREDITS).map(([id, program]) => [id, program.text]));
}
