import { join } from 'node:path';
import {
  CREDITS,
  isProgramId,
  isSameProgram,
  nameOf,
  namesOfKind,
  parseProgram,
  type Program,
} from '../aleo/bytecode/program.js';
import { assertWithinProgramLimit, inImportOrder } from '../aleo/graph.js';
import { NamedEndpoint } from '../chain/endpoint.js';
import { shownUrl } from '../chain/http.js';
import type { NetworkName } from '../config/options.js';
import { usingCache } from '../config/surroundings.js';
import { DevnetError, hasCode, ignoring } from '../errors.js';
import { warn, type Control } from '../events.js';
import type { Origin } from '../fork/origin.js';
import { differenceWarning, differingCopies, importFiles, readProgramFile } from '../projects/build-output.js';
import type { LeoSettings, LeoSource } from '../projects/leo-build.js';
import { registryFolder, usersLeoHome } from '../projects/leo-home.js';
import type { LocalPrograms, NetworkDependency } from '../projects/load.js';
import { isPinned, type Pin } from '../projects/lock-file.js';
import { digestOf, isFile, namesIn, writeAtomically } from '../support/files.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';

export interface ProgramSources extends Control {
  network: NetworkName;
  cacheDir: string;
  from?: string;
  /** This is absent if the chain does not exist yet. */
  chain?: Pick<ChainPrograms, 'find'>;
}

type PinnedDependency = NetworkDependency & { pin?: Pin };

/** Turns `--from` into Leo's settings. An endpoint that is down does not stop a build that needs nothing from it. */
export function leoSourceAt(from: string | undefined, otherwise: LeoSettings, signal?: AbortSignal): LeoSource {
  if (!from) return otherwise;
  const { network } = otherwise;
  const endpoint = new NamedEndpoint(from, '--from', network, signal);
  return async () => {
    const api = (await endpoint.locate().catch(ignoring('REQUEST_FAILED'))) ?? endpoint.given;
    return { network: api.network, endpoint: api.root };
  };
}

/** Where Leo gets network dependencies for a fork that does not run yet. */
export function leoSourceOf(origin: Origin): LeoSource {
  return { network: origin.network, findProgram: (id, edition) => origin.program(id, edition) };
}

/** Picks the pinned edition, or else the highest, from a folder laid out as `<edition>/<id>`. */
function editionFile(folder: string, { id, edition }: PinnedDependency): string {
  const editions = namesIn(folder)
    .filter((name) => /^\d+$/.test(name))
    .map(Number);
  return join(folder, String(edition ?? Math.max(...editions)), id);
}

function matchesPin(program: Program, { pin }: PinnedDependency): boolean {
  return pin === undefined || isPinned(program, pin);
}

function buildCopies({ id, buildFolders }: PinnedDependency): string[] {
  return buildFolders.flatMap((folder) => importFiles(folder, id));
}

function missing({ id, neededBy, edition }: PinnedDependency, from?: string): DevnetError {
  const wanted = edition === undefined ? id : `edition ${edition} of ${id}`;
  const places = from ? `at ${shownUrl(from)}` : "on the chain, beside it, in its build or in Leo's cache";
  return new DevnetError('MISSING_IMPORT', `${neededBy} imports ${wanted}, which is not ${places}`, [
    `name the path of ${id} too, or put the file in an imports/ folder beside the program`,
    'or fetch it from a network that has it, with --from URL',
  ]);
}

/** Finds the programs that are not the user's own. */
class DependencyFinder {
  private readonly endpoint?: NamedEndpoint;
  private readonly network: NetworkName;

  constructor(
    private readonly sources: ProgramSources,
    private readonly pins: Pin[],
  ) {
    const { from, network, signal } = sources;
    this.endpoint = from ? new NamedEndpoint(from, '--from', network, signal) : undefined;
    this.network = this.endpoint?.given.network ?? network;
  }

  /** As in Leo, an edition in the manifest beats a lock file that pins another. */
  pinned(need: NetworkDependency): PinnedDependency {
    const [pin, ...others] = this.pins.filter(
      ({ id, network, edition }) => id === need.id && network === this.network && edition === (need.edition ?? edition),
    );
    const other = others.find(({ checksum }) => checksum !== pin?.checksum);
    if (pin && other) {
      const message = `${pin.origin} pins ${need.id} to edition ${pin.edition}, and ${other.origin} to another program, of edition ${other.edition}`;
      throw new DevnetError('INVALID_PROJECT', message, ['pin one edition in both']);
    }
    return pin ? { ...need, edition: pin.edition, pin } : need;
  }

  /** A devnet numbers editions afresh, so a pin can be checked only by its text. */
  async isOnChain(need: PinnedDependency): Promise<boolean> {
    const deployed = await this.sources.chain?.find(need.id);
    if (!deployed) return false;
    const mayDiffer = !need.pin && need.edition !== undefined && need.edition !== deployed.edition;
    const wanted = mayDiffer ? await this.lookFor(need) : undefined;
    if (!matchesPin(deployed.program, need) || (wanted && !isSameProgram(wanted, deployed.program))) {
      const pinned = `${need.pin?.origin ?? need.neededBy} pins edition ${need.edition} of ${need.id}`;
      warn(this.sources, `${pinned}, and the chain holds another version, which is used`);
    }
    return true;
  }

  async require(need: PinnedDependency): Promise<Program> {
    const found = await this.lookFor(need);
    if (found?.id !== need.id) throw missing(need, this.sources.from);
    const { pin } = need;
    if (pin && !isPinned(found, pin)) {
      const message = `${found.origin} is not the ${pin.id} that ${pin.origin} pins, as edition ${pin.edition} on ${pin.network}`;
      throw new DevnetError('MISSING_IMPORT', message, [
        'name an endpoint that has the pinned program, with --from URL',
        `or remove its entry from ${pin.origin}`,
      ]);
    }
    for (const copy of differingCopies(found, buildCopies(need))) warn(this.sources, differenceWarning(copy, found));
    return found;
  }

  private async lookFor(need: PinnedDependency): Promise<Program | undefined> {
    if (!this.endpoint) return this.fromDisk(need);
    return (await this.fetch(need, this.endpoint)) ?? (need.edition === undefined ? this.fromDisk(need) : undefined);
  }

  /** Unlike Leo's cache, ours has the endpoint in its key, so that one chain's program never passes for another's. */
  private async fetch(need: PinnedDependency, endpoint: NamedEndpoint): Promise<Program | undefined> {
    if (!isProgramId(need.id)) return undefined;
    const base = shownUrl(`${endpoint.given.root}/${endpoint.given.network}`);
    const folder = join(this.sources.cacheDir, 'programs', digestOf(base), nameOf(need.id));
    const file = editionFile(folder, need);
    const cached = isFile(file) ? readProgramFile(file) : undefined;
    if (cached && need.edition !== undefined && matchesPin(cached, need)) return cached;

    try {
      const client = await endpoint.client();
      const edition = need.edition ?? (await client.edition(need.id));
      const text = edition === undefined ? undefined : await client.program(need.id, edition);
      if (text === undefined) return undefined;
      const { root, network } = await endpoint.locate();
      const program = parseProgram(text, `${shownUrl(root)}/${network}/program/${need.id}/${edition}`);
      await usingCache(folder, () => writeAtomically(join(folder, String(edition), need.id), text));
      return program;
    } catch (error) {
      if (!cached || !hasCode(error, 'REQUEST_FAILED')) throw error;
      warn(this.sources, `${error.message}; using the copy of ${need.id} fetched earlier`);
      return cached;
    }
  }

  private fromDisk(need: PinnedDependency): Program | undefined {
    const home = usersLeoHome();
    const inLeoCache = home ? [editionFile(registryFolder(home, this.network, need.id), need)] : [];
    // A build does not say which edition it holds, so for a pin Leo's cache is the surer source.
    const files =
      need.edition === undefined ? [...buildCopies(need), ...inLeoCache] : [...inLeoCache, ...buildCopies(need)];
    let first: Program | undefined;
    for (const file of files.filter(isFile)) {
      const program = readProgramFile(file);
      if (matchesPin(program, need)) return program;
      first ??= program;
    }
    return first;
  }
}

/** A copy of a stablecoin rejects every transfer until it is set up, which its users elsewhere never had to do. */
function noteMissingState(copies: Program[], { emit }: ProgramSources): void {
  const stateful = copies.filter((program) => namesOfKind(program, 'mapping').length > 0);
  if (stateful.length === 0) return;
  const likely = stateful.flatMap((program) =>
    namesOfKind(program, 'function')
      .filter((name) => /^init(iali[sz]e)?$/.test(name))
      .map((name) => `${program.id}/${name}`),
  );
  const examples = likely.length > 0 ? `, such as ${likely.join(', ')}` : '';
  const message = `Network dependencies come without what their mappings hold elsewhere; set them up with calls${examples}`;
  emit({ type: 'notice', message });
}

/** The local programs and all that they need from other chains, imports first. What the chain has is left out. */
export async function withNetworkPrograms(local: LocalPrograms, sources: ProgramSources): Promise<Program[]> {
  const finder = new DependencyFinder(sources, local.pins);
  const programs = new Map(local.programs.map((program) => [program.id, program]));
  const needs = new Map(local.needs.map((need) => [need.id, need]));
  for (const each of needs.values()) {
    const need = finder.pinned(each);
    if (await finder.isOnChain(need)) continue;
    const program = await finder.require(need);
    sources.emit({ type: 'notice', message: `${need.id} comes from ${program.origin}` });
    programs.set(need.id, program);
    assertWithinProgramLimit(programs.size);
    for (const id of program.imports) {
      if (id !== CREDITS && !programs.has(id) && !needs.has(id))
        needs.set(id, { id, neededBy: need.id, buildFolders: need.buildFolders });
    }
  }
  const all = inImportOrder([...programs.values()]);
  const copies = all.filter((program) => !local.programs.includes(program));
  noteMissingState(copies, sources);
  return all;
}

/** Finds one dependency, without its imports. */
export function findDependency(need: NetworkDependency, pins: Pin[], sources: ProgramSources): Promise<Program> {
  const finder = new DependencyFinder(sources, pins);
  return finder.require(finder.pinned(need));
}
