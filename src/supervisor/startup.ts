import type { NodeId } from '../config/topology.js';
import { DevnetError } from '../errors.js';
import { poll } from '../support/async.js';
import type { Network } from './network.js';
import { awaitAllAnswers, reachHeight } from './readiness.js';
import { reconcileLedgers } from './reconcile-ledgers.js';

/** Validators mostly wait for each other, and the builder warms up within this many of their blocks. */
const WARM_UP_BLOCKS = 5;

/** Takes the chain in the folder through the phases of start-up, to a ready network. */
export class StartupPhases {
  holdEnded = false;

  constructor(
    private readonly network: Network,
    private readonly warmBuilder: (forDeployments: boolean) => Promise<void>,
  ) {}

  begin(listen: (gatewayPort: number) => Promise<void>): void {
    const { plan, engine, progress } = this.network;
    this.startAfter(async () => {
      // A trial deployment pays only while the real ones have to wait for the nodes.
      if (plan.warmBuilder === 'with-nodes')
        void this.warmBuilder(false).then(() => (progress.isReady ? undefined : this.warmBuilder(true)));
      // One node leaves a core to spare even while it boots.
      if (plan.warmBuilder === 'when-idle' && engine.mines) void this.warmBuilder(false);
      await listen(await this.openRuntime());
      if (plan.warmBuilder !== 'before-nodes') return;
      progress.enter('builder');
      await this.warmBuilder(true);
    });
  }

  /** Stops the nodes, moves the chain in `staged` into the folder, and goes through the phases again. */
  replaceChain(staged: string, members: NodeId[] | undefined): void {
    const { folder, nodes, links, progress } = this.network;
    if (!progress.isReady && !progress.current.error)
      throw new DevnetError('BUSY', 'The network is still starting', [
        'try again when `aleo-devnet status` says ready',
      ]);
    this.startAfter(async () => {
      await nodes.all('stop');
      await folder.replaceChain(staged);
      if (links.isPartitioned) await links.partition([], nodes);
      await nodes.setMembers(members);
      // The new chain's genesis may need another format.
      await nodes.publish();
    });
  }

  /** Claims the ports first, and gives the one that is left for the gateway. */
  private async openRuntime(): Promise<number> {
    const { folder, plan, engine, runtime, ports, nodes, launcher } = this.network;
    const { manifest, host, program, namedPorts } = plan;
    const { ids } = nodes;
    const firsts = (manifest.ports = await ports.claimRanges());
    for (const id of ids) await ports.claimFor(id);
    await nodes.publish();
    const settings = { ...manifest, folder: folder.path, nodes: ids, host, ports: firsts, program, namedPorts };
    launcher.runtime = await runtime.open({
      ...settings,
      owner: plan.record.owner,
      megabytesPerNode: engine.megabytesPerNode,
      portOf: (node, kind) => ports.of(node, kind),
    });
    return firsts.rest;
  }

  private startAfter(prepare: () => Promise<void>): void {
    const { progress, changes } = this.network;
    progress.enter('nodes');
    changes.run(() => prepare().then(() => this.becomeReady())).catch((error: unknown) => progress.fail(error));
  }

  private async becomeReady(): Promise<void> {
    const { plan, engine, nodes, blocks, health, progress } = this.network;
    progress.enter('nodes');
    if (plan.reconcileLedgers) await reconcileLedgers(this.network);
    plan.reconcileLedgers = false;
    health.reset();
    await nodes.all('start');
    const startHeight = await awaitAllAnswers(this.network);
    if (blocks.isHeld) {
      progress.enter('holding');
      await poll(() => this.holdEnded, { intervalMs: 20, signal: progress.stopping.signal });
      blocks.isHeld = false;
      if (engine.mines && !blocks.holdsTransactions) await nodes.all('restart');
    }
    progress.enter('blocks');
    const hasIdleTime = !engine.mines && plan.goalHeight - startHeight > WARM_UP_BLOCKS;
    if (plan.warmBuilder === 'when-idle' && hasIdleTime) void this.warmBuilder(false);
    await reachHeight(this.network, plan.goalHeight, startHeight);
    progress.enter(progress.readyPhase);
    nodes.restartsAllowed = true;
    if (plan.warmBuilder === 'when-idle') void this.warmBuilder(false);
  }
}
