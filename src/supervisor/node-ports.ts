import { DEFAULT_PORTS, LOOPBACK, PORT_KINDS, type NodeId, type PortKind, type Ports } from '../config/topology.js';
import type { Engine } from '../engines/engine.js';
import { PortClaims } from './ports.js';
import type { SupervisorPlan } from './protocol.js';

/** Which port each node has of each kind: in the network's range if that has room for it, or else from anywhere. */
export class NodePorts {
  readonly claims = new PortClaims();
  /** The first of each range. The gateway has that of REST. */
  firsts: Ports = DEFAULT_PORTS;
  private counts?: Record<PortKind, number>;
  private readonly outliers = new Map<string, number>();

  constructor(
    private readonly plan: SupervisorPlan,
    private readonly engine: Engine,
    private readonly kinds: readonly PortKind[],
  ) {}

  async claimRanges(): Promise<Ports> {
    const { manifest, host, namedPorts: named, anyPorts } = this.plan;
    const founders = this.engine.nodes(manifest);
    const countOf = (kind: PortKind): number => founders.filter((node) => this.kindsOf(node).includes(kind)).length;
    const counts = Object.fromEntries(PORT_KINDS.map((kind) => [kind, countOf(kind)])) as Record<PortKind, number>;
    const preferred = anyPorts ? undefined : (manifest.ports ?? DEFAULT_PORTS);
    this.firsts = await this.claims.choose({ counts, host, named, preferred });
    this.counts = counts;
    return this.firsts;
  }

  async claimFor(node: NodeId): Promise<void> {
    for (const kind of this.kindsOf(node)) {
      const isTheGateways = kind === 'rest' && node.index === 0;
      const isInRange = node.index < (this.counts?.[kind] ?? 0) && !isTheGateways;
      if (isInRange || this.outliers.has(`${kind} ${node.index}`)) continue;
      const preferred = isTheGateways ? undefined : this.firsts[kind] + node.index;
      this.move(node, kind, await this.claims.anyPort(kind === 'rest' ? this.plan.host : LOOPBACK, preferred));
    }
  }

  of(node: NodeId, kind: PortKind): number {
    return this.outliers.get(`${kind} ${node.index}`) ?? this.firsts[kind] + node.index;
  }

  move(node: NodeId, kind: PortKind, port: number): void {
    this.outliers.set(`${kind} ${node.index}`, port);
  }

  kindsOf(node: NodeId): PortKind[] {
    return this.engine.portsOf(node).filter((kind) => this.kinds.includes(kind));
  }
}
