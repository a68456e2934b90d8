import { NETWORKS, type NetworkName } from '../config/options.js';
import { DevnetError } from '../errors.js';
import { ChainClient } from './client.js';
import { sendWithRetries } from './http.js';

const PROBE_TIMEOUT_MS = 30_000;
/** A node explains its errors only under `/v2`, and the public API has no routes without a version. */
const VERSIONS = ['/v2', '', '/v1'];

/** A chain's routes are under `root/network/`. Leo takes the same two settings. */
interface ApiLocation {
  root: string;
  network: NetworkName;
}

/** An endpoint that the user named, with or without its version and its network. It is only ever read. */
export class NamedEndpoint {
  /** The location that the URL itself names, before any probing. */
  readonly given: ApiLocation;
  /** The places where the API may be, the likeliest first. */
  readonly candidates: ApiLocation[];
  private located?: Promise<ApiLocation>;

  constructor(
    url: string,
    flag: string,
    usualNetwork: NetworkName,
    private readonly signal?: AbortSignal,
  ) {
    if (!URL.canParse(url) || !/^https?:\/\/[^?#]+$/i.test(url)) {
      throw new DevnetError('INVALID_SETTINGS', `${flag} needs an http or https URL, without a query`, [
        'give an endpoint such as http://127.0.0.1:3040',
      ]);
    }
    const whole = new URL(url).href.replace(/\/+$/, '');
    const path = new URL(url).pathname.replace(/\/+$/, '');
    const named = NETWORKS.find((name) => path.endsWith(`/${name}`));
    const root = named ? whole.slice(0, -`/${named}`.length) : whole;
    const versions = /\/v\d+\/?$/.test(new URL(root).pathname) ? [''] : VERSIONS;
    const networks = named ? [named] : [...new Set([usualNetwork, ...NETWORKS])];
    this.given = { root, network: named ?? usualNetwork };
    this.candidates = networks.flatMap((network) => versions.map((version) => ({ root: root + version, network })));
  }

  locate(): Promise<ApiLocation> {
    return (this.located ??= this.probe());
  }

  async client(): Promise<ChainClient> {
    const { root, network } = await this.locate();
    return new ChainClient(`${root}/${network}`, { signal: this.signal, retriesRateLimits: true });
  }

  private async probe(): Promise<ApiLocation> {
    for (const api of this.candidates.length > 1 ? this.candidates : []) {
      const url = `${api.root}/${api.network}/block/height/latest`;
      const { status, body } = await sendWithRetries(url, { timeoutMs: PROBE_TIMEOUT_MS, signal: this.signal });
      if (status === 200 && /^\d+$/.test(body.trim())) return api;
    }
    return this.given;
  }
}
