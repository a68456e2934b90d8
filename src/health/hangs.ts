import { formatDuration } from '../support/words.js';
import type { NodeStatus } from './status.js';

const HANG_MS = 40_000;
/** For a boot that seems to be at work, or of which that cannot be told. */
const BOOT_MS = 300_000;

export interface Hang {
  name: string;
  /** For its log, and as its last failure. */
  ending: string;
}

export interface Circumstances {
  /** The nodes that have neither used the CPU nor logged since the last look. */
  idle?: string[];
  /** The nodes are being started, perhaps on different ledgers, so none is expected to catch up yet. */
  isOpening?: boolean;
}

interface Ailment {
  ending: string;
  limitMs: number;
}

/**
 * On a busy machine a snarkOS validator can deadlock. Either it stops answering, or it answers and keeps its peers but
 * never takes another block, which shows as standing still while one that it can reach is further. A node that boots
 * may be silent for minutes, so it gets longer while it is at work.
 */
export class HangDetector {
  /** By node: since when each ailment of its present process has lasted. */
  private readonly onsets = new Map<string, Map<string, number>>();
  /** By node: the process that last answered. */
  private readonly awake = new Map<string, string>();
  /** By node: the boots that were given up since it last answered. */
  private readonly lostBoots = new Map<string, number>();

  /** The nodes that hang, each told once. `now` is in milliseconds. */
  observe(nodes: NodeStatus[], now: number, circumstances: Circumstances = {}): Hang[] {
    return nodes.flatMap((node) => {
      const { name } = node;
      if (node.height !== null) {
        this.awake.set(name, lifeOf(node));
        this.lostBoots.delete(name);
      }
      const [before, onsets] = [this.onsets.get(name), new Map<string, number>()];
      this.onsets.set(name, onsets);
      for (const { ending, limitMs } of this.ailmentsOf(node, nodes, circumstances)) {
        const key = `${lifeOf(node)} ${ending}`;
        const since = before?.get(key) ?? now;
        onsets.set(key, since);
        if (now - since <= limitMs) continue;
        onsets.clear();
        if (this.isBooting(node)) this.lostBoots.set(name, (this.lostBoots.get(name) ?? 0) + 1);
        return { name, ending };
      }
      return [];
    });
  }

  /** Whether its present process runs, and has yet to answer. */
  isBooting(node: NodeStatus): boolean {
    return node.state === 'running' && node.height === null && this.awake.get(node.name) !== lifeOf(node);
  }

  private ailmentsOf(node: NodeStatus, nodes: NodeStatus[], { idle = [], isOpening }: Circumstances): Ailment[] {
    const { name, state, height, group } = node;
    if (this.isBooting(node)) {
      // Each boot gets twice the time of the one before, so one that is only slow comes through in the end.
      const patience = 2 ** (this.lostBoots.get(name) ?? 0);
      const lasting = (limitMs: number, what: string): Ailment => ({
        limitMs,
        ending: `a boot that ${what} for ${formatDuration(limitMs / 1000)}`,
      });
      const still = idle.includes(name) ? [lasting(HANG_MS * patience, 'stood still')] : [];
      // In its first boot snarkOS may prove a genesis block, and the start's own time-out bounds that.
      const isFirstBoot = isOpening && !this.awake.has(name);
      return isFirstBoot ? still : [...still, lasting(BOOT_MS * patience, 'gave no answer')];
    }
    if (height === null)
      return state === 'running' ? [{ ending: `no answer for ${HANG_MS / 1000} s`, limitMs: HANG_MS }] : [];
    const isBehind = !isOpening && nodes.some((other) => other.group === group && (other.height ?? -1) > height);
    return isBehind ? [{ ending: `a hang at block ${height}`, limitMs: HANG_MS }] : [];
  }
}

function lifeOf({ pid, containerId, restarts }: NodeStatus): string {
  return `${pid ?? containerId} ${restarts}`;
}
