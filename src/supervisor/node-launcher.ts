import type { NodeId } from '../config/topology.js';
import type { Engine } from '../engines/engine.js';
import { faketimeVariables, removeSharedMemory, setFaketime } from '../engines/faketime.js';
import { genesisOf } from '../engines/ledger.js';
import { DevnetError } from '../errors.js';
import { exitFailure } from '../health/node-failure.js';
import type { Launch, Launcher, NodeHandle } from '../runtimes/runtime.js';
import { clockLibraryFor, MOVED_CLOCK_NEEDS, readClockOffset } from '../storage/clock.js';
import type { NetworkFolder } from '../storage/folder.js';
import type { BlockMode } from './block-mode.js';
import type { SupervisedNode } from './node.js';
import type { EngineSwap, SupervisorPlan } from './protocol.js';

/** Starts a node's process on the runtime, with the engine that this node is to run. */
export class NodeLauncher {
  /** Unset until start-up has opened the runtime. */
  runtime?: Launcher;
  closed = false;
  private readonly swaps = new Map<string, EngineSwap | undefined>();

  constructor(
    private readonly folder: NetworkFolder,
    private readonly plan: SupervisorPlan,
    private readonly engine: Engine,
    private readonly blocks: BlockMode,
    private readonly recordProcess: Launch['recordProcess'],
  ) {}

  /** From its next start on, a node runs this engine. Without one, it runs the network's own again. */
  swapEngine(name: string, swap?: EngineSwap): void {
    this.swaps.set(name, swap);
  }

  /** A `name` other than the node's own starts a spare beside it. */
  async launch({ id, log }: SupervisedNode, chainDir: string, restPort: number, name = id.name): Promise<NodeHandle> {
    if (!this.runtime || this.closed)
      throw new DevnetError('NODE_STATE', 'The network is starting or stopping', ['see `aleo-devnet status`']);
    const { manifest, verbosity, program } = this.plan;
    const scratchDir = this.folder.scratchOf(name === id.name ? name : 'spare');
    await this.engine.prepare(chainDir, scratchDir, manifest, id);
    const variables = await this.clockVariables(chainDir);
    const handle = await this.runtime.launch({
      node: { ...id, name },
      restPort,
      program: this.swaps.get(id.name)?.program ?? program,
      binaryName: this.engine.binaryName,
      chainDir,
      scratchDir,
      variables,
      invoke: (placement) =>
        this.engine.invocation(id, placement, {
          ...manifest,
          ...this.swaps.get(id.name),
          genesis: genesisOf(chainDir),
          verbosity,
          holdBlocks: this.blocks.holdsTransactions,
        }),
      log,
      recordProcess: this.recordProcess,
    });
    const { pid, ended } = handle;
    if (variables && pid) handle.ended = ended.finally(() => removeSharedMemory(pid));
    return handle;
  }

  exitFailure({ name }: NodeId, ending: string): DevnetError {
    const { engineVersion } = this.swaps.get(name) ?? this.plan.manifest;
    return exitFailure(this.folder, name, `${this.engine.binaryName} ${engineVersion}`, ending);
  }

  /** Only a chain whose clock has been moved runs under libfaketime. */
  private async clockVariables(chainDir: string): Promise<Launch['variables']> {
    const offset = readClockOffset(chainDir);
    if (offset === 0) return undefined;
    const library = await clockLibraryFor(this.plan.manifest.runtime, MOVED_CLOCK_NEEDS);
    await setFaketime(chainDir, offset);
    return faketimeVariables(library);
  }
}
