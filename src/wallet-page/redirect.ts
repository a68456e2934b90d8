const PUBLIC_HOSTS = [
  'api.provable.com',
  'api.explorer.provable.com',
  'edge.provable.com',
  'api.explorer.aleo.org',
  'vm.aleo.org',
];
/** The hosts put their API, their prover and their scanner under these, and the gateway has all three at its root. */
const PREFIX = /^(\/api(?=\/))?(\/(prove|scanner)(?=\/))?/;

function redirected(given: string | URL, endpoint: string): string | undefined {
  if (!URL.canParse(given, document.baseURI)) return undefined;
  const { hostname, pathname, search } = new URL(given, document.baseURI);
  return PUBLIC_HOSTS.includes(hostname) ? endpoint + pathname.replace(PREFIX, '') + search : undefined;
}

async function movedTo(url: string, request: Request): Promise<Request> {
  const { method, headers, credentials, cache, redirect, signal, keepalive } = request;
  // A browser streams a body only over HTTP/2, so it is read first.
  const body = ['GET', 'HEAD'].includes(method) ? undefined : await request.arrayBuffer();
  return new Request(url, { method, headers, credentials, cache, redirect, signal, keepalive, body });
}

/** Sends the page's requests for the public API to the gateway. */
export function redirectPublicApi(endpoint: string): void {
  const send = window.fetch.bind(window);
  window.fetch = (input, init) => {
    const url = redirected(input instanceof Request ? input.url : input, endpoint);
    if (url && input instanceof Request) return movedTo(url, new Request(input, init)).then(send);
    return send(url ?? input, init);
  };

  const { open } = XMLHttpRequest.prototype;
  XMLHttpRequest.prototype.open = function (method: string, url: string | URL, ...rest: unknown[]) {
    Reflect.apply(open, this, [method, redirected(url, endpoint) ?? url, ...rest]);
  };
}
