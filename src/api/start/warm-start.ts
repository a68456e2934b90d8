import { hasCode, messageOf } from '../../errors.js';
import type { Emit, ProgramReport } from '../../events.js';
import { WarmCache, warmKey } from '../../network/snapshots/warm-cache.js';
import type { SupervisorClient } from '../../network/supervisor/client.js';
import type { Program } from '../../programs/bytecode/program.js';
import { count } from '../../support/words.js';
import { tuning, type Context } from '../context.js';
import type { Blueprint } from './blueprint.js';

/** What one fresh network takes from the cache of chains, and leaves in it. */
export class WarmStart {
  /** The cached chain that was used, and what is on it. */
  used?: { key: string; programs: ProgramReport[] };
  /** Transfers of ours, which a chain may hold and still be cached. */
  readonly topUps: string[] = [];
  private readonly cache: WarmCache;

  constructor(
    { surroundings }: Context,
    private readonly blueprint: Blueprint,
    private readonly emit: Emit,
  ) {
    this.cache = new WarmCache(surroundings.cacheDir, tuning(surroundings, 'ALEO_DEVNET_CACHE_LIMIT_MB') * 1e6, emit);
  }

  /** Stages the chain with all the programs on it, or else an empty one. False if the cache has neither. */
  async stage(staged: string): Promise<boolean> {
    const { manifest, programs, opening } = this.blueprint;
    // An empty chain is past V9, so it is of no use to programs without a constructor.
    for (const key of new Set([this.keyWith(programs), ...(opening.length === 0 ? [this.keyWith([])] : [])])) {
      const found = await this.cache.stage(key, manifest, staged);
      if (!found) continue;
      this.used = { key, programs: found };
      const content = found.length > 0 ? `with ${count(programs.length, 'program')} deployed` : 'with nothing deployed';
      this.emit({ type: 'notice', message: `Warm start, from a cached chain ${content}` });
      return true;
    }
    return false;
  }

  async keep(supervisor: SupervisorClient, programs: Program[], reports: ProgramReport[]): Promise<void> {
    try {
      await this.cache.keep(this.keyWith(programs), supervisor, this.blueprint.manifest, reports, this.topUps);
    } catch (error) {
      if (hasCode(error, 'SUPERVISOR_LOST')) throw error;
      this.emit({ type: 'warning', message: `The chain could not be cached for a warm start: ${messageOf(error)}` });
    }
  }

  /** For a chain on which the nodes did not get ready. */
  async dropUsed(): Promise<void> {
    if (this.used) await this.cache.drop(this.used.key);
  }

  private keyWith(programs: Program[]): string {
    const { build, manifest } = this.blueprint;
    return warmKey(
      build.id,
      manifest,
      programs.map((program) => program.text),
    );
  }
}
