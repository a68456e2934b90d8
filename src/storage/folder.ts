import { randomBytes } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, realpathSync, renameSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import type { Location } from '../config/options.js';
import { pathIn, type Surroundings } from '../config/surroundings.js';
import { DevnetError, systemCode } from '../errors.js';
import { isFile, isFolder, namesIn, remove, shownPath, upwardFrom } from '../support/files.js';
import { withLock } from '../support/lock.js';
import { storedSpelling } from '../support/same-file.js';
import { quoteForShell } from '../support/words.js';

const STORE = '.devnet';
const DEFAULT_NAME = 'default';
const THROWAWAY_PREFIX = 'aleo-devnet-run-';
export const THROWAWAY_NAME = new RegExp(`^${THROWAWAY_PREFIX}([0-9a-f]{12})$`);

/** Matches the names that we make inside a network's folder. */
export const OWN_ENTRIES = /^((network|run)\.json(\.\d+)?|supervisor\.log|logs|scratch|chain(\.old)?|deploy\.lock.*)$/;
/** An atomic write goes to a file with a number after its name, and then renames that. */
const HALF_WRITTEN = /^(network|run|prometheus-targets)\.json\.\d+$/;

export function assertValidName(name: string, what: string): void {
  if (name !== null && /^[A-Za-z0-9][\w-]{0,63}$/.test(name)) return;
  throw new DevnetError('INVALID_SETTINGS', `${JSON.stringify(name)} cannot be the name of a ${what}`, [
    'use up to 64 letters, digits, dashes and underscores',
  ]);
}

/** Resolves links, also for a path that does not exist yet, so that a folder has one name. */
function realPath(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(realPath(dirname(path)), basename(path));
}

function nearestStorage(cwd: string): string {
  return upwardFrom(cwd).find((folder) => isFolder(join(folder, STORE))) ?? cwd;
}

/** A network on disk: `<storage>/.devnet/<name>/`. */
export class NetworkFolder {
  readonly store: string;
  readonly path: string;

  constructor(
    readonly storage: string,
    readonly name: string,
  ) {
    assertValidName(name, 'network');
    this.store = join(storage, STORE);
    this.path = join(this.store, name);
  }

  static locate(location: Location, surroundings: Surroundings): NetworkFolder {
    const { cwd, file } = surroundings;
    const name =
      location.name ?? surroundings.variable('ALEO_DEVNET_NAME')?.value ?? file?.settings.name ?? DEFAULT_NAME;
    const named =
      (location.storage && resolve(cwd, location.storage)) ||
      pathIn(surroundings.variable('ALEO_DEVNET_STORAGE')) ||
      (file?.settings.storage && resolve(file.folder, file.settings.storage));
    const storage = named || nearestStorage(cwd);
    const real = realPath(basename(storage) === STORE ? dirname(storage) : storage);
    assertValidName(name, 'network');
    return new NetworkFolder(real, storedSpelling(join(real, STORE), name));
  }

  /** Names a network in a storage folder of its own, which does not exist yet. */
  static throwaway({ name = DEFAULT_NAME, storage }: Location, cwd: string): NetworkFolder {
    const parent = storage ? resolve(cwd, storage) : tmpdir();
    return new NetworkFolder(join(realPath(parent), THROWAWAY_PREFIX + randomBytes(6).toString('hex')), name);
  }

  static allIn(storage: string): NetworkFolder[] {
    return namesIn(join(storage, STORE))
      .filter((name) => !name.includes('.') && isFile(join(storage, STORE, name, 'network.json')))
      .map((name) => new NetworkFolder(storage, name));
  }

  get manifest(): string {
    return join(this.path, 'network.json');
  }

  get runRecord(): string {
    return join(this.path, 'run.json');
  }

  get supervisorLog(): string {
    return join(this.path, 'supervisor.log');
  }

  get metricsTargets(): string {
    return join(this.path, 'prometheus-targets.json');
  }

  get logs(): string {
    return join(this.path, 'logs');
  }

  get scratch(): string {
    return join(this.path, 'scratch');
  }

  /** This folder holds all that belongs to one chain, and is replaced as a whole. */
  get chain(): string {
    return join(this.path, 'chain');
  }

  get snapshots(): string {
    return join(this.store, '.snapshots');
  }

  /** Added to a command, these flags make it mean this network. */
  get flags(): string {
    const found = nearestStorage(process.cwd());
    const name = this.name === DEFAULT_NAME ? '' : ` --name ${this.name}`;
    return found === this.storage ? name : `${name} --storage ${quoteForShell(shownPath(this.storage))}`;
  }

  logOf(node: string): string {
    return join(this.logs, `${node}.log`);
  }

  chainOf(node: string): string {
    return join(this.chain, node);
  }

  scratchOf(node: string): string {
    return join(this.scratch, node);
  }

  newScratchPath(): string {
    return join(this.scratch, `work-${randomBytes(6).toString('hex')}`);
  }

  /** The lock is held while a network is started, stopped, replaced or removed. */
  locked<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    this.createStore();
    return withLock(`${this.path}.lock`, { timeoutMs: 120_000, signal }, work);
  }

  createStore(): void {
    mkdirSync(this.store, { recursive: true });
    if (!existsSync(join(this.store, '.gitignore'))) writeFileSync(join(this.store, '.gitignore'), '*\n');
  }

  /** A crash in the middle of `replaceChain` leaves the chain here. */
  get oldChain(): string {
    return `${this.chain}.old`;
  }

  /** Swaps in another chain. A crash at any point leaves the old one or the new one, after `recoverChain`. */
  async replaceChain(staged: string, oldInUse?: Promise<void>): Promise<void> {
    this.recoverChain();
    await remove(this.oldChain);
    await this.swapIn(staged, oldInUse);
  }

  /** The same for new ledgers of this chain. It keeps the files beside them, such as an interrupted deploy's note. */
  async replaceLedgers(staged: string, oldInUse?: Promise<void>): Promise<void> {
    this.recoverChain();
    await remove(this.oldChain);
    for (const name of namesIn(this.chain).filter((each) => isFile(join(this.chain, each)))) {
      try {
        copyFileSync(join(this.chain, name), join(staged, name));
      } catch (error) {
        // A command may remove its note at any time.
        if (systemCode(error) !== 'ENOENT') throw error;
      }
    }
    await this.swapIn(staged, oldInUse);
  }

  private async swapIn(staged: string, oldInUse?: Promise<void>): Promise<void> {
    const old = this.oldChain;
    if (existsSync(this.chain)) renameSync(this.chain, old);
    renameSync(staged, this.chain);
    if (!oldInUse) return remove(old);
    const discarded = this.newScratchPath();
    renameSync(old, discarded);
    oldInUse.then(() => remove(discarded)).catch(() => undefined);
  }

  recoverChain(): void {
    if (!existsSync(this.chain) && existsSync(this.oldChain)) renameSync(this.oldChain, this.chain);
  }

  /** Removes what a killed supervisor leaves of a swap of chains, or of a write to a record. */
  async removeUnfinishedWrites(): Promise<void> {
    this.recoverChain();
    const halfWritten = namesIn(this.path).filter((name) => HALF_WRITTEN.test(name));
    for (const path of [this.oldChain, ...halfWritten.map((name) => join(this.path, name))]) await remove(path);
  }

  /** Forgets the chain, and keeps the logs. */
  async removeChain(): Promise<void> {
    for (const path of [this.manifest, this.chain, this.oldChain, this.scratch]) await remove(path);
  }
}

/** A folder with someone else's `logs/` or `chain/` in it must not be taken for a network, and emptied. */
export function assertNotForeign(folder: NetworkFolder): void {
  const names = namesIn(folder.path);
  if (names.length === 0 || names.some((name) => /^(network\.json|supervisor\.log|scratch)$/.test(name))) return;
  throw new DevnetError('STORAGE_DAMAGED', `${shownPath(folder.path)} holds files that aleo-devnet did not make`, [
    'choose another --name or --storage',
  ]);
}

export function noNetworkError(folder: NetworkFolder): DevnetError {
  const message = isFile(folder.manifest)
    ? `The network "${folder.name}" is not running`
    : `No network "${folder.name}" is running, and none is stored in ${shownPath(folder.store)}`;
  return new DevnetError('NO_NETWORK', message, [`start one with \`aleo-devnet start --detach${folder.flags}\``]);
}
