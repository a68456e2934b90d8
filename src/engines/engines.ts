import type { EngineKind } from '../config/options.js';
import type { NodeCounts, NodeId } from '../config/topology.js';
import { devnode } from './devnode/engine.js';
import type { Engine } from './engine.js';
import { leo } from './leo/engine.js';
import { snarkos } from './snarkos/engine.js';

export const ENGINE_BY_KIND: Record<EngineKind, Engine> = { devnode, snarkos, leo };

export function nodesOf(network: NodeCounts & { engine: EngineKind; nodes?: NodeId[] }): NodeId[] {
  return network.nodes ?? ENGINE_BY_KIND[network.engine].nodes(network);
}
