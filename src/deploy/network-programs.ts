import { homedir } from 'node:os';
import { join } from 'node:path';
import { ChainClient } from '../chain/client.js';
import { shownUrl } from '../chain/http.js';
import { NETWORKS, type NetworkName } from '../config/options.js';
import { DevnetError, hasCode } from '../errors.js';
import type { Control } from '../events.js';
import { CREDITS, isSameProgram, nameOf, parseProgram } from '../programs/bytecode/program.js';
import { assertWithinProgramLimit, inImportOrder } from '../programs/graph.js';
import { importFiles, newestOf, readProgramFile } from '../programs/projects/build-output.js';
import type { LoadedProgram, LocalPrograms, NetworkNeed } from '../programs/projects/load.js';
import { digestOf, isFile, namesIn, shownPath, writeAtomically } from '../support/files.js';
import type { ChainPrograms } from '../transactions/chain-programs.js';

export interface ProgramSources extends Control {
  network: NetworkName;
  cacheDir: string;
  from?: string;
  /** Absent for a chain that does not exist yet. */
  chain?: ChainPrograms;
}

function load(file: string | undefined): LoadedProgram | undefined {
  return file && isFile(file) ? { program: readProgramFile(file), origin: shownPath(file) } : undefined;
}

/** From a folder laid out as `<edition>/<id>`: the pinned edition, or else the highest. */
function loadEdition(folder: string, { id, edition }: NetworkNeed): LoadedProgram | undefined {
  const editions = namesIn(folder)
    .filter((name) => /^\d+$/.test(name))
    .map(Number);
  return load(join(folder, String(edition ?? Math.max(...editions)), id));
}

function endpointBase(from: string, network: NetworkName): string {
  if (!URL.canParse(from) || !/^https?:/.test(from)) {
    throw new DevnetError('INVALID_SETTINGS', '--from needs an http or https URL', [
      'give an endpoint such as http://127.0.0.1:3040',
    ]);
  }
  const base = from.replace(/\/+$/, '');
  return NETWORKS.some((name) => base.endsWith(`/${name}`)) ? base : `${base}/${network}`;
}

/** Unlike Leo's cache, ours has the endpoint in its key, so that one chain's program never passes for another's. */
async function fromEndpoint(
  need: NetworkNeed,
  from: string,
  sources: ProgramSources,
): Promise<LoadedProgram | undefined> {
  const base = endpointBase(from, sources.network);
  const folder = join(sources.cacheDir, 'programs', digestOf(shownUrl(base)), nameOf(need.id));
  const cached = loadEdition(folder, need);
  if (cached && need.edition !== undefined) return cached;

  const client = new ChainClient(base, { signal: sources.signal });
  try {
    const edition = need.edition ?? (await client.edition(need.id));
    const text = edition === undefined ? undefined : await client.program(need.id, edition);
    if (text === undefined) return undefined;
    const origin = `${shownUrl(base)}/program/${need.id}/${edition}`;
    const program = parseProgram(text, origin);
    await writeAtomically(join(folder, String(edition), need.id), text);
    return { program, origin };
  } catch (error) {
    if (!cached || !hasCode(error, 'REQUEST_FAILED')) throw error;
    sources.emit({ type: 'warning', message: `${error.message}; using the copy of ${need.id} fetched earlier` });
    return cached;
  }
}

function fromDisk(need: NetworkNeed, network: NetworkName): LoadedProgram | undefined {
  const inLeoCache = (): LoadedProgram | undefined =>
    loadEdition(join(homedir(), '.aleo', 'registry', network, nameOf(need.id)), need);
  const inBuild = (): LoadedProgram | undefined =>
    load(newestOf(need.buildFolders.flatMap((folder) => importFiles(folder, need.id))));
  // A build does not say which edition it holds, so for a pin Leo's cache is the surer source.
  return need.edition === undefined ? (inBuild() ?? inLeoCache()) : (inLeoCache() ?? inBuild());
}

function missing({ id, neededBy, edition }: NetworkNeed, from?: string): DevnetError {
  const wanted = edition === undefined ? id : `edition ${edition} of ${id}`;
  const places = from ? `at ${shownUrl(from)}` : "on the devnet, beside it, in its build or in Leo's cache";
  return new DevnetError('MISSING_IMPORT', `${neededBy} imports ${wanted}, which is not ${places}`, [
    `name the path of ${id} too, or put the file in an imports/ folder beside the program`,
    'or fetch it from a network that has it, with --from URL',
  ]);
}

/** The devnet numbers editions afresh, so a pin can be checked only by its text. */
async function isOnDevnet(need: NetworkNeed, sources: ProgramSources): Promise<boolean> {
  const deployed = await sources.chain?.find(need.id);
  if (!deployed || need.edition === undefined || need.edition === deployed.edition) return deployed !== undefined;
  const pinned = sources.from ? await fromEndpoint(need, sources.from, sources) : fromDisk(need, sources.network);
  if (pinned && !isSameProgram(pinned.program, deployed.program)) {
    const message = `${need.neededBy} pins edition ${need.edition} of ${need.id}, and the devnet holds another version, which is used`;
    sources.emit({ type: 'warning', message });
  }
  return true;
}

/** The local programs and all that they need from other chains, imports first. What the devnet has is left out. */
export async function withNetworkPrograms(local: LocalPrograms, sources: ProgramSources): Promise<LoadedProgram[]> {
  const programs = new Map(local.programs.map((loaded) => [loaded.program.id, loaded]));
  const needs = new Map(local.needs.map((need) => [need.id, need]));
  for (const need of needs.values()) {
    if (await isOnDevnet(need, sources)) continue;
    const fetched = sources.from ? await fromEndpoint(need, sources.from, sources) : undefined;
    const found = fetched ?? (sources.from && need.edition !== undefined ? undefined : fromDisk(need, sources.network));
    if (found?.program.id !== need.id) throw missing(need, sources.from);
    sources.emit({ type: 'notice', message: `${need.id} comes from ${found.origin}` });
    programs.set(need.id, found);
    assertWithinProgramLimit(programs.size);
    for (const id of found.program.imports) {
      if (id !== CREDITS && !programs.has(id) && !needs.has(id))
        needs.set(id, { id, neededBy: need.id, buildFolders: need.buildFolders });
    }
  }
  return inImportOrder([...programs.values()]);
}
