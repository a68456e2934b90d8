import { join } from 'node:path';
import { chainReplaced } from '../chain/client.js';
import { ledgerIn } from '../engines/ledger.js';
import { assertKnownLayout, type Entry } from '../engines/mapping-storage.js';
import { DevnetError } from '../errors.js';
import type { LedgerAccess } from '../gateway/backend.js';
import { furthest } from '../health/health.js';
import { ledgerFiles } from '../storage/ledger-copy.js';
import { writeManifest } from '../storage/manifest.js';
import { addEntries, noteWith, SET_ENTRIES_FILE, slotOf } from '../storage/set-entries.js';
import { assertSharesFolder } from '../storage/shared-folder.js';
import { poll, Queue } from '../support/async.js';
import { writeAtomically } from '../support/files.js';
import { editLoneLedger, editValidatorLedgers, type LedgerEdit } from './ledger-edits.js';
import type { Network } from './network.js';
import { holdsAlready, readBack } from './read-back.js';
import type { Spares } from './spares.js';

const REQUEST_TIMEOUT_MS = 60_000;

type Notes = Record<string, string>;

async function writeNotes(chainDir: string, notes: Notes): Promise<void> {
  for (const [name, text] of Object.entries(notes)) await writeAtomically(join(ledgerIn(chainDir), name), text);
}

/** Writes into a running chain's mappings, and into the notes in its ledger. */
export class StateWriter implements LedgerAccess {
  private readonly queue = new Queue();
  /** The work that has its turn began on this chain, and what it has read is true of no other. */
  private chainId?: string;

  constructor(
    private readonly network: Network,
    private readonly spares?: Spares,
  ) {}

  set(entries: Entry[], chainId?: string): Promise<void> {
    return this.exclusively(() => {
      this.chainId = chainId ?? this.chainId;
      return this.write(entries);
    });
  }

  exclusively<T>(work: () => Promise<T>): Promise<T> {
    return this.queue.run(async () => {
      await this.awaitNodes();
      this.chainId = this.network.chain.id;
      return work().finally(() => (this.chainId = undefined));
    });
  }

  async write(entries: Entry[], notes: Notes = {}): Promise<void> {
    const { folder, plan, nodes, chain, copies, changes, progress } = this.network;
    const { chainId = chain.id } = this;
    assertSharesFolder(plan.manifest.runtime, 'Changes of state');
    if (entries.length > 0) assertKnownLayout(plan.manifest);
    const work = async (): Promise<void> => {
      if (chainId !== chain.id) throw chainReplaced();
      const known = ledgerFiles(folder.chainOf(nodes.ids[0]?.name ?? ''));
      if (entries.length > 0) await chain.withoutWrites(() => this.writeEntries(entries, notes));
      else await chain.write(() => this.noteEverywhere(notes));
      // A new kind of note may need a newer format.
      if (Object.keys(notes).some((name) => !known.includes(name))) await writeManifest(folder, plan.manifest);
    };
    // While a start holds the chain it keeps its turn at `changes`, and does nothing but wait.
    await copies.run(() => (progress.current.phase === 'holding' ? work() : changes.run(work)));
  }

  /** After a revert on validators, the folder has the new chain only when they are back. */
  private async awaitNodes(): Promise<void> {
    const { progress } = this.network;
    const isOver = (): boolean => progress.isReady || progress.current.phase === 'holding' || !!progress.current.error;
    await poll(isOver, { intervalMs: 20, signal: progress.stopping.signal });
  }

  private async writeEntries(entries: Entry[], notes: Notes): Promise<void> {
    const { network, spares } = this;
    const { folder, plan, ports, health, chain } = network;
    await chain.recent.settle(health.clientOf({ endpoint: ports.gateway }, REQUEST_TIMEOUT_MS));
    const source = furthest((await health.probe()).filter(({ role }) => role !== 'client'));
    if (!source)
      throw new DevnetError('NODE_STATE', 'No node answers, so nothing can be set', ['start or resume a node']);
    const latest = [...new Map(entries.map((entry) => [slotOf(entry), entry])).values()];
    // Entries that the chain has already need no restart.
    if (await holdsAlready(health.clientOf(source), latest)) {
      const note = noteWith(folder.chainOf(source.name), entries, source.height ?? 0);
      return this.noteEverywhere({ [SET_ENTRIES_FILE]: note, ...notes });
    }
    const edit: LedgerEdit = {
      async apply(chainDir, height) {
        await addEntries(chainDir, plan.manifest, entries, height);
        await writeNotes(chainDir, notes);
      },
      check: (node) => readBack(health.clientOf(node, REQUEST_TIMEOUT_MS), latest),
    };
    await (spares ? editLoneLedger(network, spares, edit) : editValidatorLedgers(network, source.name, edit));
  }

  private async noteEverywhere(notes: Notes): Promise<void> {
    const { folder, nodes } = this.network;
    for (const { name } of nodes.ids) await writeNotes(folder.chainOf(name), notes);
  }
}
