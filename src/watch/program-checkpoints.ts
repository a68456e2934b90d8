import { isSameProgram, type Program } from '../aleo/bytecode/program.js';
import { awaitStartup } from '../connection/await-startup.js';
import type { SupervisorClient } from '../connection/client.js';
import { deployPrograms } from '../deploy/deploy.js';
import { unskipped, type Selected } from '../deploy/selection.js';
import type { Control } from '../events.js';
import type { Session } from '../transactions/chain.js';

/** A chain with a checkpoint under each program, so that an edited one can be deployed anew, whatever its policy. */
export class ProgramCheckpoints {
  /** Checkpoint N is the chain with the first N of these programs. */
  programs: Program[] = [];

  constructor(
    private readonly supervisor: SupervisorClient,
    private readonly control: Control,
  ) {}

  async begin(): Promise<this> {
    await this.mark();
    return this;
  }

  /** Leaves the chain with just these programs, and nothing that was done with them. */
  async redeploy(selected: Selected, open: () => Promise<Session>): Promise<void> {
    const wanted = unskipped(selected);
    const { supervisor, control } = this;
    const kept = this.sharedWith(wanted);
    this.programs = wanted.slice(0, kept);
    await supervisor.revert({ name: `watch-${kept}` });
    await awaitStartup(supervisor, 'ready', control);
    if (kept === wanted.length) return;

    const rest = selected.programs.filter((program) => !this.programs.includes(program));
    const onDeployed = async (id: string): Promise<void> => {
      // A program that the chain had from its start is not sent, so those after it get no checkpoint.
      const next = wanted[this.programs.length];
      if (next?.id !== id) return;
      this.programs.push(next);
      await this.mark();
    };
    await deployPrograms({ ...(await open()), onDeployed }, { ...selected, programs: rest }, 'deploy', {
      isStart: true,
    });
  }

  private sharedWith(wanted: Program[]): number {
    const differs = this.programs.findIndex(
      (program, index) => !wanted[index] || !isSameProgram(program, wanted[index]),
    );
    return differs < 0 ? this.programs.length : differs;
  }

  private async mark(): Promise<void> {
    await this.supervisor.checkpoint({ name: `watch-${this.programs.length}`, lazy: true });
  }
}
