import type { SupervisorPlan } from './protocol.js';

/** Says when an engine that mines makes its blocks: for each transaction, or only when it is told to. */
export class BlockMode {
  /** True while the plan's `hold` lasts. */
  isHeld: boolean;
  readonly settings: SupervisorPlan['blocks'];

  constructor(
    plan: SupervisorPlan,
    private readonly mines: boolean,
  ) {
    this.isHeld = plan.hold;
    this.settings = mines ? plan.blocks : {};
  }

  get holdsTransactions(): boolean {
    const { blockTime, manualBlocks = false } = this.settings;
    return this.mines && (this.isHeld || manualBlocks || blockTime !== undefined);
  }
}
