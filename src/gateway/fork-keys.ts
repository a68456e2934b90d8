import type { KeySearch, KeyUse } from '../aleo/interpreter/commands.js';
import { slotName } from '../aleo/interpreter/environment.js';
import type { Builder } from '../builder/protocol.js';
import { versionAt } from '../config/heights.js';
import { NETWORKS } from '../config/options.js';
import { isMadeFrom, searchKeys, unknownKeyError, type Job } from '../fork/key-search.js';
import type { Manifest } from '../storage/manifest.js';
import { Lookups } from '../transactions/lookups.js';
import { isForkedMapping, type ForkState } from './fork-state.js';

/** Keys that depend on the block are looked for again if bringing them in took longer than this. */
const STALE_AFTER_MS = 2000;

/** The heights and times that a job's block may have. */
export interface Landing {
  heights: number[];
  times: number[];
}

/** Finds the keys that transactions and views need, and has them brought in. */
export class ForkKeys {
  constructor(
    private readonly state: ForkState,
    private readonly build: Builder,
    private readonly manifest: Pick<Manifest, 'network' | 'consensusHeights'>,
  ) {}

  /**
   * Most keys follow from a job's inputs alone. Those of all its branches are then brought in, and serve in any block
   * and after any other transaction. It gives false, and brings nothing in, for a job whose keys depend on more.
   */
  async bringInFixed(job: Job, height: number): Promise<boolean> {
    const lookups = this.lookups(async () => undefined);
    const uses = job.run ? (await this.search([job], lookups, height)).uses : [];
    if (await this.firstUnknown(uses)) return false;
    await this.state.bringIn(slotsOf([job], uses));
    return true;
  }

  /**
   * Brings in what jobs need that run in this order, on the present state, wherever they land. It gives false if that
   * took so long that they may land elsewhere.
   */
  async bringIn(jobs: Job[], { heights, times }: Landing): Promise<boolean> {
    const began = performance.now();
    const lookups = this.lookups((slot) => this.state.read(slot));
    const searches: KeySearch[] = [];
    const reads = (operand: string): boolean => searches.some(({ blockOperands }) => blockOperands.has(operand));
    for (const height of heights) {
      for (const time of times) {
        searches.push(await this.search(jobs, lookups, height, time));
        if (!reads('block.timestamp')) break;
      }
      if (!reads('block.height')) break;
    }
    const uses = searches.flatMap((search) => search.uses);
    const unknown = await this.firstUnknown(uses);
    if (unknown) throw unknownKeyError(unknown);
    await this.state.bringIn(slotsOf(jobs, uses));
    return performance.now() - began < STALE_AFTER_MS || !(reads('block.height') || reads('block.timestamp'));
  }

  private lookups(read: (slot: string) => Promise<string | null | undefined>): Lookups {
    return new Lookups({ client: this.state.client, build: this.build }, this.state.programs, read);
  }

  /** Without a time, the block's height is hidden too, and only tells its version. */
  private search(jobs: Job[], lookups: Lookups, height: number, timestamp?: number): Promise<KeySearch> {
    const { read, deployment, compute } = lookups;
    const { consensusHeights, network } = this.manifest;
    const environment = {
      ...{ height, timestamp, read, deployment, compute },
      version: versionAt(consensusHeights, height),
      networkId: NETWORKS.indexOf(network),
    };
    return lookups.settle(() => {
      const search = searchKeys(jobs, environment, timestamp === undefined);
      for (const { slot, key } of search.uses)
        if (slot && key && isMadeFrom(key, this.state.holdsFresh)) this.state.freshSlots.add(slotName(slot));
      return search;
    });
  }

  private async firstUnknown(uses: KeyUse[]): Promise<KeyUse | undefined> {
    for (const use of uses) {
      const { slot } = use;
      if (!slot || (slot.key === undefined && (await isForkedMapping(this.state.chain, slot.program, slot.mapping))))
        return use;
    }
    return undefined;
  }
}

function slotsOf(jobs: Job[], uses: KeyUse[]): string[] {
  const payers = jobs.flatMap(({ fee }) => fee?.slot ?? []);
  return [...payers, ...uses.flatMap(({ slot }) => (slot?.key === undefined ? [] : slotName(slot)))];
}
