import type { SettingName } from '../config/options.js';
import type { EngineSupply, Invocation, Placement, Provision } from '../config/placement.js';
import type { NodeId, PortKind, Ports } from '../config/topology.js';
import type { Control } from '../events.js';
import type { Check } from '../support/checkup.js';
import type { ProcessRecord } from '../support/processes.js';

export interface RuntimeSettings {
  folder: string;
  /** Tells this run's things from another network's. */
  owner?: string;
  nodes: NodeId[];
  host: string;
  ports: Ports;
  /** A node's port on this machine, of a kind that the runtime takes there. */
  portOf(node: NodeId, kind: PortKind): number;
  dockerHost?: string;
  cpus?: number;
  memory?: number;
  hostLabel?: string;
  /** The binary or image that the nodes start with. */
  program: string;
  megabytesPerNode: number;
  /** For a runtime that takes ports on other machines. */
  namedPorts: Partial<Ports>;
}

export interface ProgramChoice {
  image?: string;
  hostLabel?: string;
  /** It is for the chain that the network has, and not for a fresh one. */
  keepsChain?: boolean;
}

export interface Launch {
  node: NodeId;
  /** Where REST must be reachable on this machine. */
  restPort: number;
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
  /** Returns once the node is frozen. A runtime without it writes the node's log itself, and shares no ledger. */
  pause?(): Promise<void>;
  resume?(): Promise<void>;
  usage?(): Promise<Usage>;
  /** For a chain folder that is elsewhere: the first line of the file in it whose path starts so. */
  readLine?(pathStart: string): Promise<string>;
}

/** One network's nodes, on a runtime. */
export interface Launcher {
  launch(launch: Launch): Promise<NodeHandle>;
  /** From now on the network has these nodes. Any that are left out have been stopped. */
  regroup?(nodes: NodeId[]): Promise<void>;
  /** The addresses at which the other validators see a validator. */
  bftAddressesOf(node: NodeId): string[];
  /** The machine that a node is bound to, where there are several. */
  hostOf?(node: string): { name: string; isDown: boolean };
  /** Holds back what a validator and the others tell each other. False if that needs the node to start again. */
  delay?(node: NodeId, milliseconds: number): boolean;
  delayOf?(node: string): number | undefined;
  /** Lets only nodes of one group reach each other. */
  partition?(groupOf: ReadonlyMap<string, number>): Promise<void>;
}

/** Where nodes run. Every command loads this, so each method loads its own code. */
export interface Runtime {
  /** The settings that only it takes. */
  settings: SettingName[];
  maxNodes: number;
  /** The kinds of port that it takes on this machine. */
  hostPorts: readonly PortKind[];
  canPartition: boolean;
  canDelay: boolean;
  /** Whether nodes keep their ledgers in the network's folder, where they can be copied. If not, they run elsewhere. */
  sharesFolder: boolean;
  /** What the user should know before any network starts on it. */
  advisory?: string;
  /** Makes an engine into what it runs. */
  provide(engine: EngineSupply, folder: string, control: Control, choice: ProgramChoice): Promise<Provision>;
  open(settings: RuntimeSettings): Promise<Launcher>;
  /** Removes what a run's record shows that it has left, after a crash too. Recorded processes are ended for it. */
  sweep?(record: { folder: string; owner?: string; dockerHost?: string }): Promise<void>;
  /** Removes the ledgers that it keeps for a folder's chain, if any. Gives a message for what it had to leave. */
  discard?(folder: string): Promise<string[]>;
  /** For `doctor`, by name. */
  checks?: Record<string, Check>;
}
