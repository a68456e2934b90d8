import { compactValue } from '../aleo/values/text.js';
import type { NetworkName } from '../config/options.js';
import { DevnetError, hasCode } from '../errors.js';
import { shownPath } from '../support/files.js';
import { ForkFile, merged, type Fetched } from './fork-file.js';
import { Once } from './once.js';
import { OriginApi } from './origin-api.js';

export interface OriginSettings {
  url?: string;
  file?: string;
}

/** The network that a fork reads: its file first, and then its endpoint. What is fetched is added to the file. */
export class Origin {
  private readonly api?: OriginApi;
  private readonly file?: ForkFile;
  /** An answer stays for the whole run, whatever becomes of the file or the origin. */
  private known: Fetched = { programs: {}, values: {} };
  private lastRead?: Fetched;
  private readonly fetches = new Once<void>();

  constructor(
    readonly settings: OriginSettings,
    readonly network: NetworkName,
    readonly signal?: AbortSignal,
  ) {
    this.api = settings.url === undefined ? undefined : new OriginApi(settings.url, network, signal);
    this.file = settings.file === undefined ? undefined : new ForkFile(settings.file, this.api?.name, network);
  }

  /** The URL without credentials, in one spelling. It throws if the file cannot be used. */
  get name(): string | undefined {
    return this.file?.origin ?? this.api?.name;
  }

  /** Gives undefined if the origin has no such program. */
  async program(id: string, edition?: number): Promise<{ text: string; edition: number } | undefined> {
    const wanted =
      edition ??
      (await this.answer(
        id,
        ({ programs }) => programs[id]?.latest,
        async (api) => ({ programs: { [id]: { latest: await api.latestEdition(id), editions: {} } } }),
      ));
    if (wanted === null) return undefined;
    const lines = await this.answer(
      `edition ${wanted} of ${id}`,
      ({ programs }) => programs[id]?.editions[wanted],
      async (api) => {
        const text = await api.text(id, wanted);
        return { programs: { [id]: { editions: { [wanted]: text?.split('\n') ?? null } } } };
      },
    );
    return lines ? { text: lines.join('\n'), edition: wanted } : undefined;
  }

  /** Gives null for an entry that is absent there. */
  value(slot: string): Promise<string | null> {
    return this.answer(
      slot,
      ({ values }) => values[slot],
      async (api) => {
        const value = await api.value(slot);
        return { values: { [slot]: value && compactValue(value) } };
      },
    );
  }

  /** Gives the values that need no request. */
  values(): Readonly<Fetched['values']> {
    return this.withFile().values;
  }

  private withFile(): Fetched {
    const read = this.file?.read();
    if (read && read !== this.lastRead) this.known = merged(this.known, read);
    this.lastRead = read;
    return this.known;
  }

  private async answer<Answer>(
    subject: string,
    pick: (known: Fetched) => Answer | undefined,
    fetch: (api: OriginApi) => Promise<Partial<Fetched>>,
  ): Promise<Answer> {
    if (pick(this.withFile()) === undefined) await this.fetches.get(subject, () => this.fetch(subject, fetch));
    return pick(this.known) as Answer;
  }

  private async fetch(subject: string, fetch: (api: OriginApi) => Promise<Partial<Fetched>>): Promise<void> {
    if (!this.api) throw this.miss(subject);
    const news = await fetch(this.api).catch((error: unknown) => {
      if (!hasCode(error, 'REQUEST_FAILED')) throw error;
      throw new DevnetError('FORK_FAILED', `The fork could not fetch ${subject}: ${error.message}`, [
        'try again, or check the URL of --fork',
      ]);
    });
    await this.file?.add(news);
    this.known = merged(this.withFile(), news);
  }

  private miss(subject: string): DevnetError {
    const { file } = this;
    if (!file)
      return new DevnetError('FORK_FAILED', `This chain is a fork, and has no origin to fetch ${subject} from`, [
        'start it with --fork URL or --fork-file FILE',
      ]);
    const message = `The fork file ${shownPath(file.path)} lacks ${subject}, and there is no URL to fetch it from`;
    return new DevnetError('FORK_FAILED', message, [
      `run once with --fork ${file.origin} too, which adds it to the file`,
    ]);
  }
}
