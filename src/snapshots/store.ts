import { join, resolve } from 'node:path';
import { DEFAULT_RUNTIME } from '../config/options.js';
import { identityDifferences, identityOf, type ChainIdentity, type ChainTraits } from '../config/topology.js';
import { awaitStartup } from '../connection/await-startup.js';
import { SupervisorClient } from '../connection/client.js';
import { nodesOf } from '../engines/engines.js';
import { DevnetError, hasCode } from '../errors.js';
import type { Control } from '../events.js';
import { assertClockCanRun } from '../storage/clock.js';
import { assertNotForeign, assertValidName, noNetworkError, type NetworkFolder } from '../storage/folder.js';
import { copyLedger } from '../storage/ledger-copy.js';
import { MANIFEST_FORMAT, readManifest, writeManifest, type Manifest } from '../storage/manifest.js';
import { findRunningLocked } from '../storage/run-record.js';
import { assertSharesFolder } from '../storage/shared-folder.js';
import {
  readSnapshotHeader,
  snapshotGenesis,
  stageSnapshot,
  writeSnapshot,
  type SnapshotFacts,
} from '../storage/snapshot-archive.js';
import type { SnapshotHeader } from '../storage/stored-schemas.js';
import { readUnfinished } from '../storage/unfinished.js';
import { isFile, namesIn, remove, shownPath, statOf } from '../support/files.js';
import { storedSpelling } from '../support/same-file.js';
import { chooseFrom, count } from '../support/words.js';
import { forkOfSnapshot, isOfFork, snapshotMismatch, UNDER_A_NEW_NAME } from './fork.js';

export const SNAPSHOT_SUFFIX = '.snapshot';

export interface SnapshotInfo extends ChainIdentity {
  name: string;
  file: string;
  bytes: number;
  /** The height is null if the snapshot was saved after a crash, when it is not known. */
  height: number | null;
  createdAt: string;
}

export function factsOf(manifest: Manifest, height: number | null): SnapshotFacts {
  return {
    ...identityOf(manifest),
    clients: manifest.clients,
    nodes: manifest.nodes,
    remembered: manifest.remembered,
    engineVersion: manifest.engineVersion,
    height,
  };
}

/** A name with a dot or a slash is a path. Any other names a snapshot in the storage folder. */
export function isSnapshotPath(name: string): boolean {
  return /[./]/.test(name);
}

/** A storage folder's snapshots, and those in files elsewhere. */
export class SnapshotStore {
  constructor(
    private readonly folder: NetworkFolder,
    private readonly cwd: string,
  ) {}

  /** Gives a snapshot's file, and throws if there is none. */
  find(name: string): string {
    const file = this.fileOf(name);
    if (isFile(file)) return file;
    throw new DevnetError('SNAPSHOT_NOT_FOUND', `There is no snapshot at ${shownPath(file)}`, [
      this.names().length > 0 ? chooseFrom(name, this.names()) : 'save one with `aleo-devnet snapshot save NAME`',
    ]);
  }

  async list({ emit }: Control): Promise<SnapshotInfo[]> {
    const infos: SnapshotInfo[] = [];
    for (const name of this.names()) {
      try {
        infos.push(this.infoOf(name, await readSnapshotHeader(this.fileOf(name))));
      } catch (error) {
        if (!hasCode(error, 'SNAPSHOT_DAMAGED')) throw error;
        emit({ type: 'warning', message: error.message });
      }
    }
    return infos;
  }

  async delete(name: string): Promise<void> {
    assertValidName(name, 'stored snapshot');
    await remove(this.find(name));
  }

  async save(name: string, overwrite: boolean, control: Control): Promise<SnapshotInfo> {
    const { folder } = this;
    const file = this.fileOf(name);
    if (!overwrite && statOf(file)) {
      throw new DevnetError('SNAPSHOT_EXISTS', `${shownPath(file)} exists already`, [
        'choose another name, or replace it with --force',
      ]);
    }
    if (!isFile(folder.manifest)) throw noNetworkError(folder);
    return this.withNetwork(control, async (supervisor, manifest) => {
      if (!manifest) throw noNetworkError(folder);
      const copy = folder.newScratchPath();
      try {
        const source = manifest.tip?.node ?? nodesOf(manifest)[0]?.name ?? '';
        if (!supervisor) await copyLedger(folder.chainOf(source), copy);
        const copied = await supervisor?.until(control.signal).copyLedger({ to: copy });
        if (copied?.pending) {
          const message = `The snapshot lacks ${count(copied.pending, 'transaction')} still waiting for a block; \`aleo-devnet advance${folder.flags}\` makes that block`;
          control.emit({ type: 'warning', message });
        }
        const unfinished = readUnfinished(folder)?.programs.join(', ');
        if (unfinished) {
          const message = `An interrupted start may have left ${unfinished} unable to run, and so in the snapshot. Start the network again, and then save`;
          control.emit({ type: 'warning', message });
        }
        const tip = copied ?? manifest.tip;
        return this.infoOf(name, await writeSnapshot(file, copy, factsOf(manifest, tip?.height ?? null)));
      } finally {
        await remove(copy);
      }
    });
  }

  /** The network may be running, and then goes on from the snapshot. It may also be stopped, or not exist yet. */
  async restore(name: string, control: Control): Promise<SnapshotInfo> {
    const { folder } = this;
    assertNotForeign(folder);
    const file = this.find(name);
    const header = await readSnapshotHeader(file);
    const supervisor = await this.withNetwork(control, async (running, stored) => {
      if (stored) assertFits(name, header, stored);
      if (stored && !stored.fork && isOfFork(header)) throw snapshotMismatch(name, 'it is of a fork', UNDER_A_NEW_NAME);
      const fork = await forkOfSnapshot(name, file, header, stored?.fork);
      await assertClockCanRun(header, stored?.runtime ?? DEFAULT_RUNTIME);
      const { clients, engineVersion, height } = header;
      const base = stored ?? {
        format: MANIFEST_FORMAT,
        ...identityOf(header),
        clients,
        engineVersion,
        remembered: header.remembered,
        runtime: DEFAULT_RUNTIME,
      };
      // The validators must be those of the snapshot's committee.
      const manifest: Manifest = { ...base, nodes: header.nodes, fork };
      const staged = folder.newScratchPath();
      const nodes = nodesOf(manifest);
      await stageSnapshot(file, header, nodes, staged);
      if (running) return running.replaceChain({ from: staged, nodes: header.nodes }).then(() => running);
      await folder.replaceChain(staged);
      await writeManifest(folder, {
        ...manifest,
        tip: height === null ? undefined : { node: nodes[0]?.name ?? '', height },
        inOrder: true,
      });
      return undefined;
    });
    if (supervisor) await awaitStartup(supervisor, 'ready', control);
    return this.infoOf(name, header);
  }

  private async withNetwork<T>(
    control: Control,
    work: (supervisor?: SupervisorClient, manifest?: Manifest) => Promise<T>,
  ): Promise<T> {
    const { folder } = this;
    const starting = await SupervisorClient.find(folder);
    if (starting && !(await starting.startup()).error) await awaitStartup(starting, 'ready', control);
    return folder.locked(async () => {
      const record = await findRunningLocked(folder);
      if (!record) folder.recoverChain();
      const manifest = await readManifest(folder);
      if (manifest) assertSharesFolder(manifest.runtime, 'Snapshots');
      return work(record && new SupervisorClient(folder, record), manifest);
    }, control.signal);
  }

  private names(): string[] {
    const files = namesIn(this.folder.snapshots).filter((file) => file.endsWith(SNAPSHOT_SUFFIX));
    return files.map((file) => file.slice(0, -SNAPSHOT_SUFFIX.length)).filter((name) => !name.includes('.'));
  }

  private fileOf(name: string): string {
    if (isSnapshotPath(name)) return resolve(this.cwd, name);
    assertValidName(name, 'snapshot');
    return join(this.folder.snapshots, storedSpelling(this.folder.snapshots, name + SNAPSHOT_SUFFIX));
  }

  private infoOf(name: string, header: SnapshotHeader): SnapshotInfo {
    const file = this.fileOf(name);
    return {
      name,
      file,
      bytes: statOf(file)?.size ?? 0,
      ...identityOf(header),
      height: header.height,
      createdAt: header.createdAt,
    };
  }
}

export function assertFits(name: string, header: SnapshotHeader, network: Partial<ChainTraits>): void {
  const saved = { ...header, genesis: snapshotGenesis(header) };
  const differences = identityDifferences(saved, network).map(([, difference]) => difference);
  if (differences.length > 0) throw snapshotMismatch(name, `it has ${differences.join('; ')}`, UNDER_A_NEW_NAME);
}
