import type { SettingName } from '../config/options.js';
import type { EngineProvider, Invocation, Placement, ResolvedEngine } from '../config/placement.js';
import type { NodeId, PortKind, Ports } from '../config/topology.js';
import type { Control } from '../events.js';
import type { Check } from '../support/checkup.js';
import type { ProcessRecord } from '../support/processes.js';

export interface RuntimeSettings {
  folder: string;
  /** This id tells the network's Docker objects from those of another network. */
  owner?: string;
  nodes: NodeId[];
  host: string;
  ports: Ports;
  /** Gives a node's port on this machine. The kind must be one of the runtime's `hostPorts`. */
  portOf(node: NodeId, kind: PortKind): number;
  dockerHost?: string;
  cpus?: number;
  memory?: number;
  hostLabel?: string;
  /** The nodes start from this binary or image. */
  program: string;
  megabytesPerNode: number;
  /** The user asked for these ports. A runtime that takes ports on other machines must check them itself. */
  namedPorts: Partial<Ports>;
}

export interface ProgramChoice {
  image?: string;
  hostLabel?: string;
  /** True if the program will run the network's existing chain, and not a fresh one. */
  keepsChain?: boolean;
}

export interface Launch {
  node: NodeId;
  /** The node's REST API must be reachable at this port of this machine. */
  restPort: number;
  program: string;
  binaryName: string;
  chainDir: string;
  scratchDir: string;
  invoke(placement: Placement): Invocation;
  /** A runtime that can load libraries also sets these variables, and unsets those without a value. */
  variables?: Record<string, string | undefined>;
  /** A process writes its output to the descriptor. The output of any other node is passed to `write`. */
  log: { descriptor: number; write(chunk: Buffer): void };
  /** The node does not run before this has stored its process, so that no crash can lose it. */
  recordProcess(process: ProcessRecord): Promise<void>;
}

export interface Usage {
  /** 100 is one core. */
  cpuPercent: number;
  memoryBytes: number;
}

export interface NodeHandle {
  pid?: number;
  containerId?: string;
  /** Resolves to how the node ended, such as `exit code 1`, once its output has arrived and its ports are free. */
  ended: Promise<string>;
  signal(signal: 'SIGTERM' | 'SIGKILL'): Promise<void>;
  /** Returns once the node is frozen. A runtime without it writes the node's log itself, and shares no ledger. */
  pause?(): Promise<void>;
  resume?(): Promise<void>;
  usage?(): Promise<Usage>;
  /** Reads the first line of the file with this path prefix, in a chain folder that is on another machine. */
  readLine?(pathStart: string): Promise<string>;
}

/** Starts and connects the nodes of one network. */
export interface Launcher {
  launch(launch: Launch): Promise<NodeHandle>;
  /** From now on the network has these nodes. Any that are left out have been stopped. */
  setMembers?(nodes: NodeId[]): Promise<void>;
  /** Gives the addresses at which the other validators see a validator. */
  bftAddressesOf(node: NodeId): string[];
  /** Gives the machine that a node is bound to, on a runtime that has several. */
  hostOf?(node: string): { name: string; isDown: boolean };
  /** Delays the messages between a validator and the others. Gives false if the node must restart for that. */
  delay?(node: NodeId, milliseconds: number): boolean;
  delayOf?(node: string): number | undefined;
  /** Lets only nodes of one group reach each other. */
  partition?(groupOf: ReadonlyMap<string, number>): Promise<void>;
}

/** A runtime is where nodes run. Every command loads all runtimes, so each method imports its code when called. */
export interface Runtime {
  /** Other runtimes refuse these settings, unless they list them too. */
  settings: SettingName[];
  maxNodes: number;
  /** Each node takes these kinds of port on this machine. */
  hostPorts: readonly PortKind[];
  canPartition: boolean;
  canDelay: boolean;
  /** Whether a node can load a library of this machine, which `Launch.variables` names. */
  canLoadLibraries?: boolean;
  /** Whether nodes keep their ledgers in the network's folder, where they can be copied. If not, they run elsewhere. */
  sharesFolder: boolean;
  /** This warning is shown whenever a network starts on the runtime. */
  advisory?: string;
  /** Gives the binary or the image with which this runtime runs an engine. */
  provide(engine: EngineProvider, folder: string, control: Control, choice: ProgramChoice): Promise<ResolvedEngine>;
  open(settings: RuntimeSettings): Promise<Launcher>;
  /** Removes what a run's record shows that it has left, after a crash too. Recorded processes are ended for it. */
  cleanUp?(record: { folder: string; owner?: string; dockerHost?: string }): Promise<void>;
  /** Removes the ledgers that it keeps for a folder's chain, if any. Gives a message for what it had to leave. */
  discard?(folder: string): Promise<string[]>;
  /** `doctor` runs these checks, and shows each under its key. */
  checks?: Record<string, Check>;
}
