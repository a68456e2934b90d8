import type { NodeStatus } from './status.js';

const HANG_MS = 40_000;

/**
 * On a busy machine a snarkOS validator can deadlock: it still answers and keeps its peers, but never takes another
 * block. It shows as a node that stands still while one that it can reach is further.
 */
export class HangDetector {
  private readonly behindSince = new Map<string, { height: number; at: number }>();

  /** The nodes that hang, each told once. `now` is in milliseconds. */
  observe(nodes: NodeStatus[], now: number): NodeStatus[] {
    return nodes.filter(({ name, height, group }) => {
      const isBehind = height !== null && nodes.some((other) => other.group === group && (other.height ?? -1) > height);
      const since = this.behindSince.get(name);
      if (isBehind && since?.height !== height) this.behindSince.set(name, { height, at: now });
      const hangs = isBehind && since?.height === height && now - since.at > HANG_MS;
      if (!isBehind || hangs) this.behindSince.delete(name);
      return hangs;
    });
  }
}
