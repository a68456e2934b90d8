import { CREDITS } from '../aleo/bytecode/program.js';
import { parseValue, printParsed } from '../aleo/values/parse.js';
import { partsOf } from '../calls/write-log.js';
import { parseJson, reasonOf, route } from '../chain/client.js';
import { NamedEndpoint } from '../chain/endpoint.js';
import { sendWithRetries, shownUrl, type HttpAnswer } from '../chain/http.js';
import { RateLimit } from '../chain/rate-limit.js';
import type { NetworkName } from '../config/options.js';
import { DevnetError } from '../errors.js';
import { Once } from './once.js';

const TIMEOUT_MS = 20_000;
/** Every Aleo network counts its validators in this entry. */
const ALWAYS_PRESENT = `${CREDITS}/metadata[aleo1${'q'.repeat(52)}3ljyzc]`;

/** Providers put a key into the path. Unlike a word there, it is long, and has digits or capitals. */
const KEY_SEGMENT = /^(?=.*[\dA-Z]).{16,}$/;
/** This stands for such a key wherever the origin is shown or stored. */
export const HIDDEN_KEY = 'API_KEY';

const isHtml = ({ body }: HttpAnswer): boolean => body.trimStart().startsWith('<');

/** The nodes answer 500 for a missing program, and the public API 404. */
function lacksProgram(answer: HttpAnswer): boolean {
  if (answer.status < 400 || isHtml(answer)) return false;
  return answer.status === 404 || /Missing (program|latest edition)|No program/.test(answer.body);
}

function isValue(text: unknown): text is string {
  try {
    // The VM prints a string without escapes, so one that holds a quote cannot be parsed.
    return typeof text === 'string' && (text.includes('"') || printParsed(parseValue(text, { anyDepth: true })) !== '');
  } catch {
    return false;
  }
}

/** Reads a fork's origin, with GET alone. It takes an answer for "absent" only where that cannot be a fault. */
export class OriginApi {
  /** The URL without its credentials and its version, and with its network. */
  readonly name: string;
  private readonly bases: string[];
  private readonly keys: string[];
  private readonly limit: RateLimit;
  private readonly checks = new Once<string>();

  constructor(
    url: string,
    network: NetworkName,
    private readonly signal?: AbortSignal,
  ) {
    const { given, candidates } = new NamedEndpoint(url, '--fork', network);
    // The network is never guessed: a passing fault of one would make this a fork of another.
    this.bases = candidates.filter((api) => api.network === given.network).map((api) => `${api.root}/${api.network}`);
    this.keys = new URL(given.root).pathname.split('/').filter((segment) => KEY_SEGMENT.test(segment));
    this.name = `${this.withoutKeys(shownUrl(given.root)).replace(/\/v\d+$/, '')}/${given.network}`;
    this.limit = new RateLimit(url);
  }

  async latestEdition(id: string): Promise<number | null> {
    const answer = await this.get(route`program/${id}/latest_edition`);
    if (!lacksProgram(answer)) return this.unwrap(answer, (json): json is number => Number.isInteger(json));
    if (id === CREDITS) throw this.failure(answer);
    await this.checks.get('programs', async () => String(await this.latestEdition(CREDITS)));
    return null;
  }

  async text(id: string, edition: number): Promise<string | null> {
    const answer = await this.get(route`program/${id}/${edition}`);
    if (answer.status >= 400 && ((await this.latestEdition(id)) ?? -1) < edition) return null;
    return this.unwrap(answer, (json): json is string => typeof json === 'string' && json.includes(`program ${id};`));
  }

  async value(slot: string): Promise<string | null> {
    const { program, mapping, key } = partsOf(slot);
    const answer = await this.get(route`program/${program}/mapping/${mapping}/${key}`);
    if (answer.status !== 404 || isHtml(answer)) return this.unwrap(answer, (json) => json === null || isValue(json));
    if (slot === ALWAYS_PRESENT)
      throw this.problem('does not serve mappings: it answers 404 for a key that all networks have');
    // A 404 is also the answer for a route or a program that is not there.
    await this.checks.get('mappings', async () => String(await this.value(ALWAYS_PRESENT)));
    await this.checks.get(program, async () => {
      if (program === CREDITS || (await this.latestEdition(program)) !== null) return program;
      throw this.problem(`does not have ${program}`);
    });
    return null;
  }

  private async get(path: string): Promise<HttpAnswer> {
    return this.send(`${await this.checks.get('base', () => this.locate())}/${path}`);
  }

  private async locate(): Promise<string> {
    let fault: HttpAnswer | undefined;
    for (const base of this.bases) {
      const answer = await this.send(`${base}/block/height/latest`);
      if (answer.status === 200 && Number.isInteger(parseJson(answer.body))) return base;
      if (answer.status !== 404) fault ??= answer;
    }
    throw fault ? this.failure(fault) : this.problem('has no Aleo API; for another network, end the URL in its name');
  }

  private send(url: string): Promise<HttpAnswer> {
    const shownAs = this.withoutKeys(shownUrl(url));
    return sendWithRetries(url, { timeoutMs: TIMEOUT_MS, signal: this.signal, limit: this.limit, shownAs });
  }

  private withoutKeys(text: string): string {
    return this.keys.reduce((rest, key) => rest.replaceAll(key, HIDDEN_KEY), text);
  }

  private unwrap<T>(answer: HttpAnswer, isRight: (json: unknown) => json is T): T {
    const json = answer.status === 200 ? parseJson(answer.body) : undefined;
    if (isRight(json)) return json;
    throw this.failure(answer);
  }

  private failure(answer: HttpAnswer): DevnetError {
    // A server may repeat the path in its answer.
    const reason = reasonOf({ ...answer, body: this.withoutKeys(answer.body) });
    return this.problem(`answered ${answer.status}${isHtml(answer) ? ' with a web page' : `: ${reason}`}`);
  }

  private problem(words: string): DevnetError {
    return new DevnetError('REQUEST_FAILED', `${this.name} ${words}`);
  }
}
