import { CREDITS, isProgramId, parseProgram, type Program } from '../aleo/bytecode/program.js';
import { inImportOrder } from '../aleo/graph.js';
import type { ProgramCopy } from '../builder/protocol.js';
import type { ChainClient } from '../chain/client.js';
import { DevnetError } from '../errors.js';

export interface DeployedProgram {
  program: Program;
  edition: number;
}

/** Of a program that was fetched earlier, only the edition is asked for again, and not even that at the same tip. */
interface Earlier {
  known?: { programs: Map<string, DeployedProgram> };
  tip?: { programs: Map<string, DeployedProgram> };
  /** It is there if the chain is a fork. */
  fork?: object;
}

/** The programs on a chain, each fetched once. */
export class ChainPrograms {
  private readonly fetched = new Map<string, Promise<DeployedProgram | undefined>>();

  constructor(
    private readonly client: ChainClient,
    private readonly earlier: Earlier = {},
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
      ...this.forkAdvice(id),
    ]);
  }

  /** Says how a fork gets a program that it lacks. */
  forkAdvice(id: string): string[] {
    return this.earlier.fork ? [`or, if the origin has it, start the fork with --fork-program ${id}`] : [];
  }

  /** Fetches programs with all that they import. `pending` holds those that will be on the chain by then. */
  async withImports(
    ids: Iterable<string>,
    pending?: ReadonlyMap<string, DeployedProgram>,
  ): Promise<Map<string, DeployedProgram>> {
    const found = new Map<string, DeployedProgram>();
    for (let next = [...new Set(ids)]; next.length > 0;) {
      const level = await Promise.all(next.map(async (id) => pending?.get(id) ?? this.require(id)));
      for (const deployed of level) found.set(deployed.program.id, deployed);
      next = [...new Set(level.flatMap(({ program }) => program.imports))].filter((id) => !found.has(id));
    }
    return found;
  }

  async programsOf(ids: Iterable<string>): Promise<Map<string, Program>> {
    return new Map([...(await this.withImports(ids))].map(([id, { program }]) => [id, program]));
  }

  private async fetch(id: string): Promise<DeployedProgram | undefined> {
    const { known, tip } = this.earlier;
    const deployed = tip?.programs.get(id) ?? (await this.read(id, known?.programs.get(id)));
    if (deployed) for (const place of [known, tip]) place?.programs.set(id, deployed);
    return deployed;
  }

  private async read(id: string, known?: DeployedProgram): Promise<DeployedProgram | undefined> {
    if (!isProgramId(id)) return undefined;
    // The edition is read first, so that an upgrade between the two reads is noticed at the next fetch.
    const edition = await this.client.edition(id);
    if (known && known.edition === edition) return known;
    const text = await this.client.program(id);
    if (text === undefined) return undefined;
    return { program: parseProgram(text, `${id} on the chain`), edition: edition ?? 0 };
  }
}

/** Gives programs as the builder takes them. The SDK has `credits.aleo` built in. */
export function copiesOf(programs: Map<string, DeployedProgram>): ProgramCopy[] {
  return inImportOrder([...programs.values()])
    .filter(({ program }) => program.id !== CREDITS)
    .map(({ program: { id, text }, edition }) => ({ id, text, edition }));
}
