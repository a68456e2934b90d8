import { checksumOf } from '../aleo/bytecode/checksums.js';
import type { Deployment, Environment } from '../aleo/interpreter/environment.js';
import { mapLimited } from '../support/async.js';
import type { ChainPrograms } from './chain-programs.js';
import type { Chain } from './chain.js';

const REQUESTS_AT_ONCE = 4;

/**
 * Answers the interpreter, which cannot wait. A question gets `undefined` at first, and `settle` then fetches the
 * answers and runs the interpreter again, until it asks nothing new.
 */
export class Lookups implements Pick<Environment, 'read' | 'deployment' | 'compute'> {
  private readonly answers = new Map<string, unknown>();
  private readonly questions = new Map<string, () => Promise<unknown>>();

  constructor(
    private readonly chain: Pick<Chain, 'client' | 'build'>,
    private readonly programs: ChainPrograms,
    private readonly readSlot: (slot: string) => Promise<string | null | undefined> = (slot) => chain.client.slot(slot),
  ) {}

  readonly read: Environment['read'] = (slot) => this.ask(`slot ${slot}`, () => this.readSlot(slot));

  readonly compute: Environment['compute'] = (computation) =>
    this.ask(JSON.stringify(computation), () => this.chain.build('compute', computation));

  readonly deployment: Environment['deployment'] = (id) => this.ask(`program ${id}`, () => this.deploymentOf(id));

  async settle<Result>(run: () => Result): Promise<Result> {
    for (;;) {
      const result = run();
      if (this.questions.size === 0) return result;
      const questions = [...this.questions];
      this.questions.clear();
      await mapLimited(questions, REQUESTS_AT_ONCE, async ([key, fetch]) => this.answers.set(key, await fetch()));
    }
  }

  private ask<Answer>(key: string, fetch: () => Promise<Answer>): Answer | undefined {
    if (!this.answers.has(key)) this.questions.set(key, fetch);
    return this.answers.get(key) as Answer | undefined;
  }

  private async deploymentOf(id: string): Promise<Deployment | null> {
    const deployed = await this.programs.find(id);
    if (!deployed) return null;
    const { program, edition } = deployed;
    const fetchOwner = async (): Promise<string | null | undefined> => {
      const deployment = await this.chain.client.deployment(id, edition);
      // An amendment has a checksum and no owner, and leaves the owner as it was.
      return deployment?.program_owner ?? (deployment?.program_checksum === undefined ? null : undefined);
    };
    return {
      program,
      edition,
      checksum: () => checksumOf(program.text),
      owner: () => this.ask(`owner ${id}`, fetchOwner),
    };
  }
}
