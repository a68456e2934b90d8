import type { IncomingMessage } from 'node:http';
import { logNote } from '../storage/supervisor-log.js';

const MAX_LOGGED = 100;
const MAX_SEGMENTS = 8;
/** Any other segment is a value, which may be a key. */
const WORD = /^(v\d|[a-z][a-z_.-]{0,23}([A-Z][a-z]*){0,2})?$/;
/** The gateway answers this for the devnode, whose 404 then means that the transaction was not rejected. */
const FILLED_IN = /^transaction\/rejected\/\w+\/reason$/;

/** A node's 404 for something absent has a body, and its 404 for a route has none. */
export function lacksRoute(
  { statusCode, headers }: Pick<IncomingMessage, 'statusCode' | 'headers'>,
  route: string,
): boolean {
  return statusCode === 404 && headers['content-length'] === '0' && !FILLED_IN.test(route);
}

/** Gives a path without its query and its values, so that all uses of a route look alike. */
function shapeOf(url: string): string {
  const segments = url.replace(/\?.*/s, '').split('/', MAX_SEGMENTS + 1);
  return segments.map((segment) => (WORD.test(segment) && !segment.endsWith('.aleo') ? segment : '*')).join('/');
}

/** Explains the routes that nothing serves, and logs the first use of each. */
export class MissingRoutes {
  private readonly logged = new Set<string>();

  constructor(
    private readonly network: string,
    /** The answer gives this as the log's place. */
    private readonly logFile: string,
    private readonly log: (text: string) => void = logNote,
  ) {}

  note(method: string, url: string): void {
    const asked = `${method} ${shapeOf(url)}`;
    if (this.logged.has(asked) || this.logged.size === MAX_LOGGED) return;
    this.logged.add(asked);
    this.log(`A client asked for ${asked}, which this network does not serve`);
    if (this.logged.size === MAX_LOGGED) this.log(`That makes ${MAX_LOGGED} such routes, and no more are logged`);
  }

  /** `route` is empty if the path lacks the network's name. */
  explain(method: string, url: string, route: string): object {
    const { network, logFile } = this;
    const advice = route
      ? 'docs/hosted-api.md of aleo-devnet lists the routes of the hosted API that it has'
      : `it is a ${network} network, so its routes begin with /${network}/ or /v2/${network}/`;
    return {
      message: `This devnet does not serve ${method} ${shapeOf(url)}`,
      chain: [advice, `the routes that were asked for in vain are listed in ${logFile}`],
      code: 'ROUTE_NOT_SERVED',
    };
  }
}
