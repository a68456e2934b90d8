import { formatDuration } from '../support/words.js';
import type { NodeStatus } from './status.js';

const HANG_MS = 40_000;
/** A boot gets this long unless it is seen to be idle. */
const BOOT_MS = 300_000;
/** A validator tells its height as soon as it is connected, so a second look is proof enough. */
const DEAF_MS = 2000;

interface Hang {
  name: string;
  /** This text goes into the node's log, and becomes its last failure. */
  ending: string;
}

interface Activity {
  /** These nodes have neither used the CPU nor logged since the last check. */
  idle?: string[];
  /** These clients are connected to validators, none of which has told them its height. */
  deaf?: string[];
  /** The nodes are being started, perhaps on different ledgers, so none is expected to catch up yet. */
  isStarting?: boolean;
}

interface Symptom {
  ending: string;
  limitMs: number;
}

/**
 * On a busy machine a snarkOS validator can deadlock. Either it stops answering, or it answers and keeps its peers but
 * never takes another block, which shows as standing still while one that it can reach is further. A node that boots
 * may be silent for minutes, so it gets longer while it is at work.
 *
 * A client hangs in another way. snarkOS drops whatever it reads together with the last message of a handshake, and if
 * the validator has dialled, that may be its first ping. Pings carry the height, and the next is sent only once the
 * last is answered, so the connection stays up and tells of no block. A restart helps, since the client then dials.
 */
export class HangDetector {
  /** Holds, for each node, the time at which each symptom of its present process began. */
  private readonly startTimes = new Map<string, Map<string, number>>();
  /** Holds, for each node, the process that last answered. */
  private readonly answered = new Map<string, string>();
  /** Counts, for each node, the boots that were given up since it last answered. */
  private readonly failedBoots = new Map<string, number>();

  /** Gives the nodes that hang, and reports each hang once. `now` is in milliseconds. */
  observe(nodes: NodeStatus[], now: number, activity: Activity = {}): Hang[] {
    return nodes.flatMap((node) => {
      const { name } = node;
      if (node.height !== null) {
        this.answered.set(name, processIdOf(node));
        this.failedBoots.delete(name);
      }
      const [before, startTimes] = [this.startTimes.get(name), new Map<string, number>()];
      this.startTimes.set(name, startTimes);
      for (const { ending, limitMs } of this.symptomsOf(node, nodes, activity)) {
        const key = `${processIdOf(node)} ${ending}`;
        const since = before?.get(key) ?? now;
        startTimes.set(key, since);
        if (now - since <= limitMs) continue;
        startTimes.clear();
        if (this.isBooting(node)) this.failedBoots.set(name, (this.failedBoots.get(name) ?? 0) + 1);
        return { name, ending };
      }
      return [];
    });
  }

  /** True if the node's present process runs, and has yet to answer. */
  isBooting(node: NodeStatus): boolean {
    return node.state === 'running' && node.height === null && this.answered.get(node.name) !== processIdOf(node);
  }

  private symptomsOf(node: NodeStatus, nodes: NodeStatus[], { idle = [], deaf = [], isStarting }: Activity): Symptom[] {
    const { name, state, height } = node;
    if (this.isBooting(node)) {
      // Each boot gets twice the time of the one before, so one that is only slow comes through in the end.
      const factor = 2 ** (this.failedBoots.get(name) ?? 0);
      const lasting = (limitMs: number, what: string): Symptom => ({
        limitMs,
        ending: `a boot that ${what} for ${formatDuration(limitMs / 1000)}`,
      });
      const still = idle.includes(name) ? [lasting(HANG_MS * factor, 'stood still')] : [];
      // In its first boot snarkOS may prove a genesis block, and the start's own time-out bounds that.
      const isFirstBoot = isStarting && !this.answered.has(name);
      return isFirstBoot ? still : [...still, lasting(BOOT_MS * factor, 'gave no answer')];
    }
    if (height === null)
      return state === 'running' ? [{ ending: `no answer for ${HANG_MS / 1000} s`, limitMs: HANG_MS }] : [];
    if (isStarting || !isBehind(node, nodes)) return [];
    const hang = { ending: `a hang at block ${height}`, limitMs: HANG_MS };
    const silence = { ending: `no news from its validators since block ${height}`, limitMs: DEAF_MS };
    return deaf.includes(name) ? [hang, silence] : [hang];
  }
}

/** True if a node that this one can reach has blocks that it should fetch. A client fetches none until it lacks two. */
export function isBehind({ role, height, group }: NodeStatus, nodes: NodeStatus[]): boolean {
  const slack = role === 'client' ? 1 : 0;
  return height !== null && nodes.some((other) => other.group === group && (other.height ?? -1) > height + slack);
}

function processIdOf({ pid, containerId, restarts }: NodeStatus): string {
  return `${pid ?? containerId} ${restarts}`;
}
