import { DEFAULT_PORTS, endpointOf, LOOPBACK, PORT_KINDS } from '../config/topology.js';
import type { NodeId, PortKind, Ports } from '../config/topology.js';
import type { Engine } from '../engines/engine.js';
import { PortClaims } from './ports.js';
import type { SupervisorPlan } from './protocol.js';

/** Gives each node a port of each kind: in the network's range if that has room for it, or else from anywhere. */
export class NodePorts {
  readonly claims = new PortClaims();
  /** Each range begins at one of these. The first REST port is the gateway's. */
  private firsts: Ports = DEFAULT_PORTS;
  private readonly outOfRange = new Map<string, number>();

  constructor(
    private readonly plan: SupervisorPlan,
    private readonly engine: Engine,
    private readonly kinds: readonly PortKind[],
  ) {}

  get gateway(): string {
    return this.endpointAt(this.firsts.rest);
  }

  /** Ranges that the user named are claimed first, so that the search for the others cannot take them. */
  async claimRanges(): Promise<Ports> {
    const { manifest, namedPorts: named, anyPorts } = this.plan;
    const preferred = anyPorts ? undefined : (manifest.ports ?? DEFAULT_PORTS);
    const firsts = { ...DEFAULT_PORTS, ...preferred };
    const needed = PORT_KINDS.filter((kind) => this.rangeSize(kind) > 0);
    for (const kind of needed) {
      const first = named[kind];
      if (first !== undefined)
        firsts[kind] = await this.claims.claimNamed(kind, first, this.rangeSize(kind), this.hostOf(kind));
    }
    for (const kind of needed.filter((each) => named[each] === undefined))
      firsts[kind] = await this.claims.search(preferred?.[kind], this.rangeSize(kind), this.hostOf(kind));
    return (this.firsts = firsts);
  }

  async claimFor(node: NodeId): Promise<void> {
    for (const kind of this.kindsOf(node)) {
      const isTheGateways = kind === 'rest' && node.index === 0;
      const isInRange = node.index < this.rangeSize(kind) && !isTheGateways;
      if (isInRange || this.outOfRange.has(`${kind} ${node.index}`)) continue;
      const preferred = isTheGateways ? undefined : this.firsts[kind] + node.index;
      this.move(node, kind, await this.claims.anyPort(this.hostOf(kind), preferred));
    }
  }

  of(node: NodeId, kind: PortKind): number {
    return this.outOfRange.get(`${kind} ${node.index}`) ?? this.firsts[kind] + node.index;
  }

  move(node: NodeId, kind: PortKind, port: number): void {
    this.outOfRange.set(`${kind} ${node.index}`, port);
  }

  kindsOf(node: NodeId): PortKind[] {
    return this.engine.portsOf(node).filter((kind) => this.kinds.includes(kind));
  }

  endpointAt(restPort: number): string {
    return endpointOf(this.plan.host, restPort);
  }

  /** A range has room for the nodes that the network's counts say, and not for any that were added later. */
  private rangeSize(kind: PortKind): number {
    return this.engine.nodes(this.plan.manifest).filter((node) => this.kindsOf(node).includes(kind)).length;
  }

  private hostOf(kind: PortKind): string {
    return kind === 'rest' ? this.plan.host : LOOPBACK;
  }
}
