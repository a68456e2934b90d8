import type { NodeStatus } from './status.js';

const HANG_MS = 40_000;

export interface Hang {
  name: string;
  /** For its log, and as its last failure. */
  ending: string;
}

/**
 * On a busy machine a snarkOS validator can deadlock. Either it stops answering, or it answers and keeps its peers but
 * never takes another block, which shows as standing still while one that it can reach is further.
 */
export class HangDetector {
  /** By node: what ails which of its processes, and since when. */
  private readonly ailments = new Map<string, { key: string; since: number }>();
  /** Processes that have answered. One that boots on a long chain is silent for minutes, and does not hang. */
  private readonly awake = new Map<string, string>();

  /** The nodes that hang, each told once. `now` is in milliseconds. */
  observe(nodes: NodeStatus[], now: number): Hang[] {
    return nodes.flatMap((node) => {
      const { name } = node;
      const ending = this.ailmentOf(node, nodes);
      const key = `${lifeOf(node)} ${ending}`;
      const known = this.ailments.get(name);
      const since = known?.key === key ? known.since : now;
      const hangs = ending !== undefined && now - since > HANG_MS;
      if (ending === undefined || hangs) this.ailments.delete(name);
      else this.ailments.set(name, { key, since });
      return hangs ? { name, ending } : [];
    });
  }

  private ailmentOf(node: NodeStatus, nodes: NodeStatus[]): string | undefined {
    const { name, state, height, group } = node;
    if (height === null)
      return state === 'running' && this.awake.get(name) === lifeOf(node)
        ? `no answer for ${HANG_MS / 1000} s`
        : undefined;
    this.awake.set(name, lifeOf(node));
    const isBehind = nodes.some((other) => other.group === group && (other.height ?? -1) > height);
    return isBehind ? `a hang at block ${height}` : undefined;
  }
}

function lifeOf({ pid, containerId, restarts }: NodeStatus): string {
  return `${pid ?? containerId} ${restarts}`;
}
