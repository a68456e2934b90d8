import type { RuntimeKind } from '../config/options.js';
import type { Invocation, Placement } from '../config/placement.js';
import type { NodeId, PortKind, Ports } from '../config/topology.js';
import type { ProcessRecord } from '../support/processes.js';

export interface RuntimeSettings {
  /** The network's folder, which also tells our things from another network's. */
  folder: string;
  nodes: NodeId[];
  host: string;
  ports: Ports;
  dockerHost?: string;
  cpus?: number;
  memory?: number;
}

export interface Launch {
  node: NodeId;
  /** A binary or an image, whichever the runtime runs. */
  program: string;
  binaryName: string;
  chainDir: string;
  scratchDir: string;
  invoke(placement: Placement): Invocation;
  /** Where its output goes: a process gets the descriptor, and any other output is written. */
  log: { descriptor: number; write(chunk: Buffer): void };
  /** The node does not run before this has stored its process, so that no crash can lose it. */
  remember(process: ProcessRecord): Promise<void>;
}

export interface Usage {
  /** 100 is one core. */
  cpuPercent: number;
  memoryBytes: number;
}

export interface NodeHandle {
  pid?: number;
  containerId?: string;
  /** How it ended, such as `exit code 1`. By then its output has arrived and its ports are free. */
  ended: Promise<string>;
  signal(signal: 'SIGTERM' | 'SIGKILL'): Promise<void>;
  /** Returns once the node is frozen. */
  pause(): Promise<void>;
  resume(): Promise<void>;
  usage(): Promise<Usage>;
}

/** Where nodes run. What it leaves is removed by `sweep`, which works after a crash too. */
export interface Runtime {
  open(): Promise<void>;
  launch(launch: Launch): Promise<NodeHandle>;
  /** Lets only nodes of one group reach each other. A runtime that cannot do this leaves it out. */
  partition?(groupOf: ReadonlyMap<string, number>): Promise<void>;
}

/** The kinds of port that a runtime takes on this machine. */
export const HOST_PORTS: Record<RuntimeKind, PortKind[]> = {
  process: ['rest', 'node', 'bft', 'metrics'],
  docker: ['rest'],
};
