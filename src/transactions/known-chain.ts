import type { DeployedProgram } from './chain-programs.js';

/** What holds at one height of a devnode's chain, and so need not be asked for again. */
export interface KnownTip {
  height: number;
  programs: Map<string, DeployedProgram>;
  /** A transaction without a proof may name any root that the chain has had. */
  stateRoot?: string;
}

/** What earlier calls and reads have learned of one chain. */
export class KnownChain {
  /** Any of these may have been upgraded since. */
  readonly programs = new Map<string, DeployedProgram>();
  tip?: KnownTip;

  /** `before` is the tip that was known when the height was asked for. A later one may follow a block of another's. */
  tipAt(height: number, before: KnownTip | undefined): KnownTip {
    if (before?.height === height && before === this.tip) return before;
    return (this.tip = { height, programs: new Map() });
  }

  /**
   * A call that was made at `tip` has got a block of its own. If the chain turns out to be one block higher, that is the
   * block, and no program has changed.
   */
  noteOwnBlock(tip: KnownTip): void {
    if (this.tip === tip) this.tip = { ...tip, height: tip.height + 1 };
  }
}
